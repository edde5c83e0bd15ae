#pragma once

#include <span>
#include <vector>

#include "framework/core/numbers.hpp"
#include "modules/inflow/turbulent/spectra.hpp"

namespace wakeloom::modules::inflow::turbulence {

// The waves whose wavenumbers (rad/m) are above `lowest`, and up to `highest`.
//
// A ground blocks them much as in Hunt and Graham's (1978) shear-free layer. If w0(x, y) is the vertical velocity that
// they would have on it, and the Laplacian of chi(x, y) is w0, the flow (g' dchi/dx, g' dchi/dy, -g w0) is added. That
// has no divergence for any g(z). In place of each wave's exp(-kappa z), the whole shell has g = (1 - z / depth)^3.
struct Shell {
  double lowest = 0;
  double highest = 0;
  bool blocked = false;

  // m, for three nodes to the shortest wave.
  [[nodiscard]] double spacing() const { return 2 * pi / (3 * highest); }

  // m. At the ground, g has the slope of a wave with a horizontal wavenumber kappa of 0.4 times the highest.
  [[nodiscard]] double depth() const { return blocked ? 3 / (0.4 * highest) : 0; }
  [[nodiscard]] bool blocked_at(double height) const { return blocked && height < depth(); }
  // g and g' (1/m), at a height where it is blocked.
  [[nodiscard]] double blocking(double height) const { return cube(1 - height / depth()); }
  [[nodiscard]] double blocking_slope(double height) const { return -3 / depth() * square(1 - height / depth()); }

  [[nodiscard]] Amplitudes amplitudes(const Spectrum& spectrum, const Vec3& wavenumber) const;
};

// From the longest waves down to a sixteenth of Mann's length, and on towards `shortest` if that is less. Both in m.
std::vector<Shell> make_shells(double length, double shortest, bool blocked);

// m/s, of all the shells together at a height (m) above the ground.
Vec3 deviations_at(double height, const Spectrum& spectrum, std::span<const Shell> shells);

}  // namespace wakeloom::modules::inflow::turbulence
