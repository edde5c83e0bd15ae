#pragma once

#include <optional>
#include "framework/blades/turbine.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

// What a tower does to the wind that its rotor's blades meet.
class Tower {
 public:
  static constexpr const char* kind = "tower";
  virtual ~Tower() = default;

  // Called once, first, with what a turbine's file gives and the hub's height (m). Returns whether there is a tower.
  // Throws KeyError.
  virtual bool raise(const TowerShape& shape, std::optional<double> hub_height) = 0;

  // The change (m/s) at a height (m) above its foot. `arm` (m) leads from its axis to the point; it and the wind are
  // at right angles to the axis.
  [[nodiscard]] virtual Vec3 disturbance(double height, const Vec3& arm, const Vec3& wind) const = 0;

  // Called before `raise` if the rotor has a structure that takes the tower's drag.
  virtual void load_structure() {}
  // Its diameter (m) times its drag coefficient, at a height above its foot; 0 where the wind does not load it.
  [[nodiscard]] virtual double drag_width(double /*height*/) const { return 0; }

  // In m, at a height above its foot; 0 if it has no shape.
  [[nodiscard]] virtual double radius(double /*height*/) const { return 0; }

  // Its shape, if its drag leaves a wake in the flow; otherwise none.
  [[nodiscard]] virtual std::vector<TowerStation> shedding_stations() const { return {}; }
};

}  // namespace wakeloom
