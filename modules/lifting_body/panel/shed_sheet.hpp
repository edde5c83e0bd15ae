#pragma once

#include <vector>

#include "framework/core/archive.hpp"
#include "modules/lifting_body/panel/blade_panels.hpp"

namespace wakeloom::panels {

// A wake sheds each step's change of circulation as one filament, a step's travel behind the trailing edge. This gives
// what a section gains in plane flow if the latest of those are spread over their travel.
class ShedSheet {
 public:
  // At the samples along the chord, in m/s along the normal: constant + slope * circulation.
  struct Upwash {
    std::array<double, BladePanels::samples> constant{};
    std::array<double, BladePanels::samples> slope{};
  };

  // The lengths are in m: this step's travel, the chord, and the filaments' core radius.
  [[nodiscard]] Upwash upwash(double travel, double chord, double core) const;
  // The circulation (m^2/s) is positive with lift.
  void add(double travel, double circulation);

  void keep(Archive& archive) { archive(steps_); }

 private:
  struct Step {
    double travel;
    double circulation;
    double shed;
  };
  std::vector<Step> steps_;  // the latest first
};

}  // namespace wakeloom::panels
