#pragma once

#include <functional>
#include <memory>

#include "framework/core/buffer.hpp"
#include "framework/summation/pairs.hpp"

namespace wakeloom {

// Sums over pairs of sources and targets. A back end may work from `start` on, or only when a result is asked for.
class PairSums {
 public:
  struct TargetSet {
    std::size_t first;
    std::size_t count;
  };

  // All of it must stay as it is until the last `add_to`.
  struct Problem {
    SourceRun sources;
    std::span<const Point> targets;
    std::size_t sets;  // no target is in two
    // Appends the runs of `sources` that act on a set. Called from many threads at once.
    std::function<TargetSet(std::size_t set, std::vector<SourceRun>& runs)> interactions;
    const Smoothing* smoothing;
    Output output;
    double tolerance;  // see add_pairs
  };

  virtual ~PairSums() = default;

  virtual void start(Problem problem) = 0;
  virtual void wait() {}
  // After `wait`, adds what a set's targets receive. May be called from many threads at once.
  virtual void add_to(std::size_t set, std::span<double> result) const = 0;

  // All sources at all targets. See FarField::evaluate, and add_pairs for the tolerance.
  virtual void direct_sum(SourceRun sources, const Smoothing& smoothing, std::span<const Point> targets, Output output,
                          std::span<double> result, double tolerance) = 0;
};

// Sums of products of square matrices with triples of vectors: output i is the sum of input j times matrix m, over the
// terms (m, j) of i.
class MatrixProducts {
 public:
  using Terms = std::span<const std::pair<std::size_t, std::size_t>>;

  struct Problem {
    const Buffer<Real>* matrices;  // one after the other, each as for add_products
    const Buffer<Real>* inputs;    // triples of vectors
    std::size_t length;            // of a vector
    std::size_t outputs;
    std::function<Terms(std::size_t output)> terms;
  };

  virtual ~MatrixProducts() = default;

  virtual void start(Problem problem) = 0;
  // Some outputs, one after the other. May be called from many threads at once; valid until this thread's next call.
  [[nodiscard]] virtual const Real* results(std::size_t first, std::size_t end) = 0;
};

// The operations from which far fields are built.
class SumBackend {
 public:
  virtual ~SumBackend() = default;

  [[nodiscard]] virtual std::unique_ptr<PairSums> pair_sums() = 0;
  [[nodiscard]] virtual std::unique_ptr<MatrixProducts> matrix_products() = 0;
};

// For a far field that has not been attached to another.
SumBackend& host_sums();

}  // namespace wakeloom
