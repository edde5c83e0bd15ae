#pragma once

#include "modules/wake/particles/images.hpp"

namespace wakeloom::modules::wake {

// Particle strength exchange (Degond and Mas-Gallic 1989): neighbours trade strength in proportion to the difference of
// their vorticities, which diffuses it to second order and keeps the circulation however they lie.
//
// The weight is (1 - r^2 / reach^2)^3, and not the velocity's kernel, which would have ten times the neighbours. It is
// scaled so that evenly spaced particles diffuse long waves exactly.
class StrengthExchange {
 public:
  StrengthExchange(double cell_size, const Images& images);

  // No wave is damped faster than this multiple of viscosity / h^2.
  [[nodiscard]] double damping() const { return 1.1 * total_weight_; }

  // Finds the neighbours. A particle's volume is its share of a cell; one without volume gives, and receives nothing.
  void locate(std::span<const Point> positions, std::span<const Real> shares);

  // Adds div(viscosity grad(omega)) times each particle's volume. The viscosities are over h^2, in 1/s; none means 1.
  void add_diffusion(std::span<const Point> strengths, std::span<const Real> viscosities, double factor,
                     std::span<Point> rates);

  // Leaves the part of the strengths that smoothing over about a cell would remove.
  void high_pass(std::vector<Point>& strengths);

 private:
  struct Entry {
    std::uint64_t bin;
    std::uint32_t particle;
    std::uint32_t copy;  // 0 for the particle itself

    auto operator<=>(const Entry&) const = default;
  };

  void exchange_in(std::size_t bin, Real factor, std::span<Point> rates) const;

  double cell_size_;
  const Images& images_;
  double scale_ = 0;            // of the weight
  double total_weight_ = 0;     // over evenly spaced particles
  std::vector<Entry> entries_;  // by bin
  std::vector<std::size_t> bin_starts_;
  std::array<std::vector<Real>, 8> columns_;  // of the entries: x, y, z, share, viscosity and strength
  std::vector<Point> passed_;
};

}  // namespace wakeloom::modules::wake
