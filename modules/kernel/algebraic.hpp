#pragma once

#include "framework/interfaces/kernel.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom::modules::kernel {

struct AlgebraicParams {
  double smoothing{};

  void declare(Schema& schema) {
    schema.add("smoothing", smoothing,
               {.default_value = "1.5", .range = {0.5, 8}, .help = "The core radius sigma, in cells."});
  }
};

// Kernels that approach the singular one only as a power of the distance.
class Algebraic : public Kernel {
 public:
  explicit Algebraic(const AlgebraicParams& params) : params_(params) {}

  [[nodiscard]] double singular_beyond() const final { return infinity; }
  [[nodiscard]] double smoothing() const final { return params_.smoothing; }

 private:
  AlgebraicParams params_;
};

}  // namespace wakeloom::modules::kernel
