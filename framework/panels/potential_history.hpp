#pragma once

#include <Eigen/Core>
#include <vector>

#include "framework/core/archive.hpp"

namespace wakeloom::panels {

// The panels' potentials (m^2/s), and their rates of change for Bernoulli's equation, to second order.
class PotentialHistory {
 public:
  // The first have no rate: an impulsive start's own impulse is left out.
  void add(const Eigen::VectorXd& potentials, double step) {
    const std::size_t count = potentials.size();
    const bool first = values_.empty();
    const double share = step_ > 0 ? step / (step + step_) : 0;
    for (auto* list : {&values_, &slopes_, &rates_}) list->resize(count);
    for (std::size_t panel = 0; panel < count; ++panel) {
      const double value = potentials[static_cast<Eigen::Index>(panel)];
      const double slope = first ? 0 : (value - values_[panel]) / step;
      rates_[panel] = slope + share * (slope - slopes_[panel]);
      slopes_[panel] = slope;
      values_[panel] = value;
    }
    step_ = first ? 0 : step;
  }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] double rate(std::size_t panel) const { return rates_[panel]; }

  void keep(Archive& archive) { archive(values_, slopes_, step_); }

 private:
  std::vector<double> values_;
  std::vector<double> slopes_;  // over the last step
  std::vector<double> rates_;
  double step_ = 0;  // s
};

}  // namespace wakeloom::panels
