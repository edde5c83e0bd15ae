#pragma once

#include <utility>

#include "modules/lifting_body/shed_history.hpp"

namespace wakeloom::modules::lifting_body {

// In m/s along the normal: constant + slope * the strip's circulation.
struct LatticeUpwash {
  double constant = 0;
  double slope = 0;
};

// A vortex lattice follows Wagner's function only if its wake continues it: in panels of the same length, each with its
// vortex at a quarter. This gives the two-dimensional upwash that a point `ahead` of the trailing edge gains if the
// latest shed filaments are spread over such panels. The lengths are in m: also this step's travel, a panel's length
// and the filaments' core radius.
inline LatticeUpwash lattice_upwash(const ShedHistory& history, double ahead, double travel, double panel,
                                    double core) {
  // Its differences are the sums of 1 / x at steps of 1.
  const auto digamma = [](double x) {
    double sum = 0;
    for (; x < 8; ++x) sum += 1 / x;
    return std::log(x - 0.5) + 1 / (24 * square(x - 0.5)) - sum;
  };
  // The integral of 1 / distance from the trailing edge on, up to a constant. It is smooth within each panel, or the
  // lift would jump whenever a vortex passed to the next.
  const auto integral = [&](double distance) { return digamma((ahead + distance) / panel + 0.25); };
  LatticeUpwash found;
  double so_far = integral(0);
  history.for_each_step(travel, panel, [&](double near, double far, double shed, double slope) {
    const double before = std::exchange(so_far, integral(far));
    const double unit =
        ((so_far - before) / (far - near) - (ahead + far) / (square(ahead + far) + square(core))) / (2 * pi);
    found.constant += shed * unit;
    found.slope += slope * unit;
  });
  return found;
}

}  // namespace wakeloom::modules::lifting_body
