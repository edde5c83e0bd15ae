#pragma once

#include "framework/interfaces/kernel.hpp"

namespace wakeloom {

// The Gaussians of Hejlesen et al. (2013), of order 2, 4, 6, 8 or 10.
class GaussianKernel : public Kernel {
 public:
  GaussianKernel(int order, double smoothing) : order_(order), smoothing_(smoothing) {}

  [[nodiscard]] KernelValues at(double rho) const final;
  [[nodiscard]] double singular_beyond() const final { return 10.5; }
  [[nodiscard]] double smoothing() const final { return smoothing_; }
  [[nodiscard]] std::optional<int> order() const final { return order_; }

 private:
  int order_;
  double smoothing_;
};

}  // namespace wakeloom
