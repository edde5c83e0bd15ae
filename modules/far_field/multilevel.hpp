#pragma once

#include <map>

#include "framework/backend/sum_backend.hpp"
#include "framework/interfaces/far_field.hpp"
#include "modules/far_field/multipoles.hpp"
#include "modules/far_field/tolerance.hpp"

namespace wakeloom::modules::far_field {

// The multilevel multi-integration cluster method (Saverin 2021), on an adaptive tree.
//
// Cells of one level that are not neighbours, but whose parents are, interact through one of 316 templates, applied as
// batched matrix products. The stream function that a cell so receives is differentiated at once, and it is the
// velocity that passes down the tree: differentiating in the leaves would magnify the coarse levels' error and
// rounding.
class Multilevel final : public FarField {
 public:
  explicit Multilevel(const ToleranceParams& params) : tolerance_(params.tolerance) {}

  [[nodiscard]] double tolerance() const override { return tolerance_; }

  // The back end takes the templates' products and the sums over pairs.
  void attach(SumBackend& backend) override;

  void evaluate(std::span<const Source> sources, const Smoothing& smoothing, std::span<const Point> targets,
                Output output, std::span<double> result) override;

 private:
  static constexpr std::size_t template_count = cube(std::size_t{7});

  // What reaches the targets of one cell.
  struct Lists {
    std::vector<std::size_t> adjacent;  // cells of its level with sources
    std::vector<std::size_t> coarser;   // larger cells whose own sources are too near to have been dealt with
    std::vector<std::pair<std::size_t, std::size_t>> templates;  // and the cells that they apply to
    Neighbours at_targets;
    Neighbours at_skeleton;
    bool has_field = false;
  };

  struct Work {
    Buffer<Real> derivatives;
    Buffer<Real> grid;
    std::vector<Point> points;
    std::vector<double> values;
  };

  const Buffer<Real>& prepare_templates();
  void start_operations(const Smoothing& smoothing, Output output);
  // Appends one kind of the runs that act on a leaf's targets, by its place among the leaves that have any.
  PairSums::TargetSet gather_neighbours(std::size_t leaf, std::vector<SourceRun> Neighbours::* kind,
                                        std::vector<SourceRun>& runs) const;
  void list(std::size_t index);
  void list_separated(std::size_t target, std::size_t source);
  void list_own(std::size_t target, std::size_t source);
  void find_fields(std::size_t first, std::size_t end, const Smoothing& smoothing, Output output);
  void add_stream(const Real* stream, std::size_t index, Output output, Work& work);
  void add_near_sources(std::size_t index, const Smoothing& smoothing, Output output, Work& work);
  void finish_leaf(std::size_t leaf, Output output, std::span<double> result);
  [[nodiscard]] Real* field(std::size_t cell, Output output) {
    return fields_.data() + cell * width(output) * multipoles_.basis().stride();
  }

  double tolerance_;
  Multipoles multipoles_;
  std::map<const Basis*, Buffer<Real>> templates_;  // one after the other
  std::vector<Lists> lists_;
  Buffer<Real> fields_;  // the output on each cell's skeleton
  Smoothing singular_;   // of the proxies
  std::unique_ptr<PairSums> source_sums_ = host_sums().pair_sums();
  std::unique_ptr<PairSums> proxy_sums_ = host_sums().pair_sums();
  std::unique_ptr<MatrixProducts> template_products_ = host_sums().matrix_products();
  tbb::enumerable_thread_specific<Work> work_;
};

}  // namespace wakeloom::modules::far_field
