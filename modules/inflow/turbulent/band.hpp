#pragma once

#include <cstdint>

#include "framework/core/buffer.hpp"
#include "modules/inflow/turbulent/shells.hpp"

namespace wakeloom::modules::inflow::turbulence {

// One shell's share of a frozen random field, as the coefficients of B-splines on an endless cubic lattice.
//
// The lattice is wound into one ring of values: node (x, y, z) has the place x stride_x + y stride_y + z, modulo the
// size. So its waves form a rank-1 lattice (Sloan and Joe 1994), and one Fourier transform along the ring sums them.
// Unlike those of a box, no two waves have the same frequency, and the periods lie askew to the wind and the ground.
//
// Each component is cubic along its own axis, with coefficients at whole nodes, and quadratic along the other two, with
// coefficients half a node on. The divergence of such splines vanishes everywhere if it does for each wave.
class Band {
 public:
  static constexpr std::uint32_t size = 1U << 20U;
  // From a search for long periods. None is shorter than 102 nodes; none within 8 nodes of the level is shorter than
  // 322; and none within 8 nodes of the wind's line is shorter than 9000.
  static constexpr std::uint32_t stride_x = 406559;
  static constexpr std::uint32_t stride_y = 316583;
  // The ring of the ground's nodes has y as its unit stride.
  static constexpr std::uint32_t ground_stride_x = 621513;
  static_assert(ground_stride_x * stride_y % size == stride_x);
  // The ring's first values follow its last again, for vector loads.
  static constexpr std::uint32_t overlap = 16;

  // Each wave is drawn from `stream` and its own number. A finite `cutoff` (rad/m) gives the same field through a
  // filter.
  Band(const Shell& shell, const Spectrum& spectrum, std::uint64_t stream, double cutoff = infinity);

  // That filter's gain is a half at the cutoff, and falls from 1 to 0 between these shares of it.
  static constexpr double passes = 0.75;
  static constexpr double stops = 1.25;

  [[nodiscard]] const Shell& shell() const { return shell_; }
  [[nodiscard]] double spacing() const { return spacing_; }  // m
  [[nodiscard]] const float* velocity(int axis) const { return rings_[axis].data(); }
  // If the shell is blocked: its chi over the square of the spacing, quadratic in x and y.
  [[nodiscard]] const float* ground_potential() const { return rings_[3].data(); }

  [[nodiscard]] static double bytes(const Shell& shell) { return (shell.blocked ? 4.0 : 3.0) * sizeof(float) * size; }

 private:
  void draw_waves(const Spectrum& spectrum, std::uint64_t stream, double cutoff, std::uint32_t coarsening);
  void sum_waves();

  Shell shell_;
  double spacing_;
  std::array<Buffer<float>, 4> rings_;
};

}  // namespace wakeloom::modules::inflow::turbulence
