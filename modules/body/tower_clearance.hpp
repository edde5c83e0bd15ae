#pragma once

#include "framework/interfaces/structure.hpp"
#include "framework/interfaces/tower.hpp"

namespace wakeloom::modules::body {

// The gap between a tip's quarter chord and the straight tower's surface, each time that a blade passes it. It is
// negative if the tip strikes.
class TowerClearance {
 public:
  // After each step. The least gap is that of the steps which count.
  void add(const Tower& tower, const Frame& foot, const Posture& posture, bool counts);

  // m; none without a tower. Until a blade has passed, they are the nearest one's at the start.
  [[nodiscard]] std::optional<double> last() const { return last_; }
  [[nodiscard]] std::optional<double> least() const { return least_ ? least_ : last_; }

  void keep(Archive& archive) { archive("tips", tips_)("last", last_)("least", least_); }

 private:
  struct Tip {
    double angle = 0;  // rad, about the shaft from the tower
    double gap = 0;    // m, if the rotor were turned by that

    void keep(Archive& archive) { archive("angle", angle)("gap", gap); }
  };

  std::vector<Tip> tips_;
  std::optional<double> last_;
  std::optional<double> least_;
};

}  // namespace wakeloom::modules::body
