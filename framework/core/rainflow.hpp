#pragma once

#include <cmath>
#include <vector>
#include "framework/core/archive.hpp"

namespace wakeloom {

// Counts a load's cycles as its values come, by the four-point rainflow method (Amzallag et al. 1994), and sums their
// damage by the Palmgren-Miner rule.
class Rainflow {
 public:
  // The exponent is the slope m of the material's S-N curve.
  explicit Rainflow(double exponent = 1) : exponent_(exponent) {}

  void add(double value) {
    const std::size_t count = turns_.size();
    if (count > 1 && (value - turns_[count - 1]) * (turns_[count - 1] - turns_[count - 2]) >= 0) turns_.pop_back();
    if (turns_.empty() || value != turns_.back()) turns_.push_back(value);
    while (turns_.size() > 3) {
      const auto last = turns_.end() - 1;
      const double inner = std::abs(last[-1] - last[-2]);
      if (inner > std::abs(last[0] - last[-1]) || inner > std::abs(last[-2] - last[-3])) break;
      damage_ += std::pow(inner, exponent_);
      turns_.erase(last - 2, last);
    }
  }

  // The range of which so many cycles do the same damage. What is still open counts as half cycles.
  [[nodiscard]] double equivalent_range(double cycles) const {
    double damage = damage_;
    for (std::size_t turn = 1; turn < turns_.size(); ++turn)
      damage += std::pow(std::abs(turns_[turn] - turns_[turn - 1]), exponent_) / 2;
    return cycles > 0 ? std::pow(damage / cycles, 1 / exponent_) : 0;
  }

  void keep(Archive& archive) { archive("turning_points", turns_)("damage", damage_); }

 private:
  double exponent_;
  std::vector<double> turns_;
  double damage_ = 0;
};

}  // namespace wakeloom
