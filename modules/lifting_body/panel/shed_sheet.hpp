#pragma once

#include "modules/lifting_body/panel/blade_panels.hpp"
#include "modules/lifting_body/shed_history.hpp"

namespace wakeloom::panels {

// At the samples along the chord, in m/s along the normal: constant + slope * circulation.
struct SheetUpwash {
  std::array<double, BladePanels::samples> constant{};
  std::array<double, BladePanels::samples> slope{};
};

// The two-dimensional upwash that a section gains if its latest shed filaments are spread into a sheet. The lengths are
// in m: this step's travel, the chord, and the filaments' core radius.
SheetUpwash sheet_upwash(const modules::lifting_body::ShedHistory& history, double travel, double chord, double core);

}  // namespace wakeloom::panels
