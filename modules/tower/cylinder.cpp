#include "framework/core/curve.hpp"
#include "framework/core/errors.hpp"
#include "framework/interfaces/tower.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::tower {
namespace {

struct Params {
  std::optional<double> diameter;
  std::optional<double> base_diameter;
  std::optional<double> drag_coefficient;
  std::string influence;
  std::string shadow;

  void declare(Schema& schema) {
    schema.add("diameter", diameter,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = "At the hub's height. auto takes the turbine file's tower, and without one there is none."});
    schema.add("base_diameter", base_diameter,
               {.default_value = "auto", .unit = Unit::length, .range = positive, .help = "auto is diameter."});
    schema.add(
        "drag_coefficient", drag_coefficient,
        {.default_value = "auto", .range = {0, 2}, .help = "Sets the depth of the shadow. auto is the file's, or 1."});
    schema.add("influence", influence,
               {.default_value = "auto",
                .words = {"auto", "true", "false"},
                .help = "The potential flow around it. auto is as the file says, or true."});
    schema.add("shadow", shadow,
               {.default_value = "auto",
                .words = {"auto", "true", "false"},
                .help = "Its wake. auto is as the file says, or true."});
  }
};

// At each height, potential flow around a circle, and Powles's (1983) wake behind it.
class Cylinder final : public Tower {
 public:
  explicit Cylinder(Params params) : params_(std::move(params)) {}

  bool raise(const TowerShape& given, std::optional<double> hub_height) override {
    TowerShape shape = given;
    if (params_.diameter) {
      if (!hub_height) throw KeyError("hub_height", "missing; a tower needs it");
      shape = {{{0, params_.base_diameter.value_or(*params_.diameter), 1}, {*hub_height, *params_.diameter, 1}}};
    } else if (params_.base_diameter ||
               (shape.stations.empty() &&
                (params_.drag_coefficient || params_.influence == "true" || params_.shadow == "true"))) {
      throw KeyError("tower.diameter", "missing; give the tower's diameter at the hub's height");
    }
    influence_ = params_.influence == "auto" ? shape.influence : params_.influence == "true";
    shadow_ = params_.shadow == "auto" ? shape.shadow : params_.shadow == "true";
    for (const TowerStation& station : shape.stations) {
      radius_.add(station.height, station.diameter / 2);
      drag_.add(station.height, params_.drag_coefficient.value_or(station.drag_coefficient));
    }
    return !shape.stations.empty() && (influence_ || shadow_);
  }

  [[nodiscard]] Vec3 disturbance(double height, const Vec3& arm, const Vec3& wind) const override {
    const double radius = radius_.at(height);
    if (radius == 0 || norm(wind) == 0 || norm(arm) == 0) return {};
    // It ends within a radius of the top. A point inside the tower gets the flow at its surface.
    const double share = std::clamp(1 - (height - radius_.grid.back()) / radius, 0.0, 1.0);
    const double distance = std::max(1.0, norm(arm) / radius);
    const Vec3 outward = normalised(arm);
    Vec3 change;
    if (influence_) change += (wind - 2 * dot(wind, outward) * outward) / square(distance);
    const double aside = norm(across(outward, normalised(wind))) * std::sqrt(distance);  // in half widths of the wake
    if (shadow_ && dot(wind, outward) > 0 && aside < 1) {
      change -= std::min(1.0, drag_.at(height) / std::sqrt(distance)) * square(std::cos(pi / 2 * aside)) * wind;
    }
    return share * change;
  }

 private:
  Params params_;
  Curve radius_;
  Curve drag_;
  bool influence_ = false;
  bool shadow_ = false;
};

class NoTower final : public Tower {
 public:
  bool raise(const TowerShape& /*shape*/, std::optional<double> /*hub_height*/) override { return false; }
  [[nodiscard]] Vec3 disturbance(double /*height*/, const Vec3& /*arm*/, const Vec3& /*wind*/) const override {
    return {};
  }
};

}  // namespace

Module cylinder() {
  return describe<Tower, Cylinder, Params>("cylinder",
                                           "Potential flow around a round tower, and its shadow (Powles 1983).");
}
Module none() { return describe<Tower, NoTower>("none", "No tower, whatever the turbine's file says."); }

}  // namespace wakeloom::modules::tower
