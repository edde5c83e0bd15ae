#pragma once

#include "framework/backend/mesh_backend.hpp"
#include "modules/wake/particles/layout.hpp"

namespace wakeloom::modules::wake {

// m/s: the wind without turbulence, as a body's centre meets it at the clock's time.
Vec3 relative_wind(const Scene& scene, const WakeSource& body);

// Fades the wake to nothing. Each particle keeps the share cos^2(pi s / 2) of its strength, where s is how far through
// the zone it has come, so the outcome depends neither on the step nor on when it is remeshed.
//
// The zone keeps the layout's distance from the bodies as they move, and faces the wind that they meet. It is a
// function of the present alone, so a checkpoint needs nothing of it.
class Outflow {
 public:
  // `first` is the layout's zone. The other arguments must outlive this object.
  Outflow(const OutflowZone& first, const Scene& scene, const Layout& layout, Domain& domain)
      : first_(first), zone_(first), scene_(scene), layout_(layout), domain_(domain) {}

  // At the end of the last step.
  [[nodiscard]] const OutflowZone& zone() const { return zone_; }

  // Call these before and after the particles move, with the bodies at the end of the step.
  void remember(const Particles& particles);
  void fade(Particles& particles) const;

  // Removes what the mapping spread beyond the end.
  void cut(Field& vorticity, const Grid& grid) const;

 private:
  [[nodiscard]] Vec3 on_free_axes(Vec3 vector) const;
  [[nodiscard]] Vec3 direction() const;
  [[nodiscard]] OutflowZone zone_before(const Vec3& direction, double time) const;
  [[nodiscard]] Launch launch(const char* kernel, const OutflowZone& zone) const;

  OutflowZone first_;
  OutflowZone zone_;
  const Scene& scene_;
  const Layout& layout_;
  Domain& domain_;
  Buffer<Real> progress_;  // of each particle at the start of the step
};

}  // namespace wakeloom::modules::wake
