#include "modules/lifting_body/panel/shed_sheet.hpp"

namespace wakeloom::panels {
namespace {

using Samples = std::array<double, BladePanels::samples>;

// Of a unit vortex that is spread between two distances behind the trailing edge, less that of a filament at the
// second. The samples miss the peak at the edge, so an even part makes up thin-airfoil theory's circulation.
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

ShedSheet::Upwash ShedSheet::upwash(double travel, double chord, double core) const {
  Upwash found;
  double distance = 0;
  for (std::size_t age = 0; age <= steps_.size(); ++age) {
    const double near = distance;
    distance += std::max(age == 0 ? travel : steps_[age - 1].travel, 1e-6 * chord);
    const Samples unit = gain(near, distance, chord, core);
    const double shed = age > 0 ? steps_[age - 1].shed : (steps_.empty() ? 0 : steps_.front().circulation);
    for (std::size_t sample = 0; sample < unit.size(); ++sample) {
      found.constant[sample] += shed * unit[sample];
      if (age == 0) found.slope[sample] = -unit[sample];
    }
  }
  return found;
}

void ShedSheet::add(double travel, double circulation) {
  constexpr std::size_t remembered = 32;
  steps_.insert(steps_.begin(), {travel, circulation, (steps_.empty() ? 0 : steps_.front().circulation) - circulation});
  steps_.resize(std::min(steps_.size(), remembered));
}

}  // namespace wakeloom::panels
