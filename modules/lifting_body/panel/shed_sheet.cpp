#include "modules/lifting_body/panel/shed_sheet.hpp"

namespace wakeloom::panels {
namespace {

using Samples = std::array<double, BladePanels::samples>;

// The upwash of a unit vortex that is spread between two distances behind the trailing edge, less that of a filament at
// the second. The samples miss the peak at the edge, so a uniform term restores thin-airfoil theory's circulation.
Samples gain(double near, double far, double chord, double core) {
  const auto integral = [&](double distance) {
    return std::sqrt(distance * (distance + chord)) + chord * std::asinh(std::sqrt(distance / chord)) - distance;
  };
  double missed = (integral(far) - integral(near)) / (pi * chord * (far - near));
  Samples found{};
  for (Eigen::Index sample = 0; sample < BladePanels::samples; ++sample) {
    const double x = BladePanels::sample_place(sample);
    const double ahead = (1 - x) * chord;
    const double spread = std::log((ahead + far) / (ahead + near)) / (2 * pi * (far - near));
    missed -= 2 * x / BladePanels::samples * spread;
    found[sample] = spread - (ahead + far) / (2 * pi * (square(ahead + far) + square(core)));
  }
  for (double& value : found) value += missed;
  return found;
}

}  // namespace

SheetUpwash sheet_upwash(const modules::lifting_body::ShedHistory& history, double travel, double chord, double core) {
  SheetUpwash found;
  history.for_each_step(travel, chord, [&](double near, double far, double shed, double slope) {
    const Samples unit = gain(near, far, chord, core);
    for (std::size_t sample = 0; sample < unit.size(); ++sample) {
      found.constant[sample] += shed * unit[sample];
      found.slope[sample] += slope * unit[sample];
    }
  });
  return found;
}

}  // namespace wakeloom::panels
