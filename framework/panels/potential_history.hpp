#pragma once

#include <Eigen/Core>
#include <vector>

#include "framework/core/archive.hpp"

namespace wakeloom::panels {

// The panels' potentials (m^2/s), and their time derivatives for the unsteady Bernoulli equation (Ramos-García et al.
// 2017, eq. 12), by second-order backward differences.
class PotentialHistory {
 public:
  // The first have no derivative, which leaves out the pressure impulse of an impulsive start.
  void add(const Eigen::VectorXd& potentials, double step) {
    const std::size_t count = potentials.size();
    const bool first = values_.empty();
    const double extrapolation = step_ > 0 ? step / (step + step_) : 0;
    for (auto* list : {&values_, &slopes_, &rates_}) list->resize(count);
    for (std::size_t panel = 0; panel < count; ++panel) {
      const double value = potentials[static_cast<Eigen::Index>(panel)];
      const double slope = first ? 0 : (value - values_[panel]) / step;
      rates_[panel] = slope + extrapolation * (slope - slopes_[panel]);
      slopes_[panel] = slope;
      values_[panel] = value;
    }
    step_ = first ? 0 : step;
  }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] double rate(std::size_t panel) const { return rates_[panel]; }

  void keep(Archive& archive) { archive("values", values_)("slopes", slopes_)("time_step", step_); }

 private:
  std::vector<double> values_;
  std::vector<double> slopes_;  // over the last step
  std::vector<double> rates_;
  double step_ = 0;  // s
};

}  // namespace wakeloom::panels
