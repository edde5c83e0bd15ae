#pragma once

#include "framework/mesh/field.hpp"
#include "framework/particles/particles.hpp"

namespace wakeloom::modules::wake {

// The zone in which the wake fades to nothing. Each particle keeps the share cos^2(pi s / 2) of its strength, where s
// is how far through the zone it has come, so the outcome depends neither on the step nor on when it is remeshed.
class Outflow {
 public:
  // The wake lies between `begin` and `end`, in metres from its origin along the unit vector `direction`, and fades
  // over `length` towards each. With wind, `begin` is infinitely far upstream.
  Outflow(const Vec3& direction, double begin, double end, double length)
      : direction_(direction), begin_(begin), end_(end), length_(length) {}

  [[nodiscard]] const Vec3& direction() const { return direction_; }
  [[nodiscard]] double end() const { return end_; }
  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] bool contains(const Vec3& position) const { return progress(position) > 0; }

  // Call these before and after the particles move.
  void remember(const Particles& particles);
  void fade(Particles& particles) const;

  // Removes what the mapping spread beyond the end.
  void cut(Field& vorticity, const Grid& grid) const;

 private:
  [[nodiscard]] double progress(const Vec3& position) const {
    const double along = dot(position, direction_);
    return std::max(along - end_, begin_ - along) / length_ + 1;
  }

  Vec3 direction_;
  double begin_;
  double end_;
  double length_;
  Buffer<Real> progress_;  // of each particle at the start of the step
};

}  // namespace wakeloom::modules::wake
