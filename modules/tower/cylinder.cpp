#include "framework/core/curve.hpp"
#include "framework/core/errors.hpp"
#include "framework/interfaces/tower.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::tower {
namespace {

struct CylinderParams {
  std::optional<double> diameter;
  std::optional<double> base_diameter;
  std::optional<double> drag_coefficient;
  std::optional<double> turbulence_intensity;
  std::string influence;
  std::string shadow;
  bool drag{};
  bool wake{};

  void declare(Schema& schema) {
    schema.add("diameter", diameter,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = "At the hub's height. auto takes the turbine file's tower, and without one there is none."});
    schema.add("base_diameter", base_diameter,
               {.default_value = "auto", .unit = Unit::length, .range = positive, .help = "auto is diameter."});
    schema.add("drag_coefficient", drag_coefficient,
               {.default_value = "auto",
                .range = {0, 2},
                .help = "Sets the drag, and the depth of the shadow. auto is the file's, or 1."});
    schema.add(
        "turbulence_intensity", turbulence_intensity,
        {.default_value = "auto", .range = {0.01, 1}, .help = "Widens the shadow eames. auto is the file's, or 0.1."});
    schema.add(
        "influence", influence,
        {.default_value = "auto",
         .words = {"auto", "true", "false", "bak"},
         .help =
             "The potential flow around it; bak adds Bak's source for the drag. auto is as the file says, or true."});
    schema.add("shadow", shadow,
               {.default_value = "auto",
                .words = {"auto", "true", "false", "eames"},
                .help = "Its wake: true is Powles's, and eames a Gaussian one. auto is as the file says, or true."});
    schema.add(
        "drag", drag,
        {.default_value = "true", .help = "Whether the wind loads the tower of a flexible or controlled turbine."});
    schema.add(
        "wake", wake,
        {.default_value = "false",
         .help = "Whether its drag leaves a wake on the mesh, which then replaces the shadow and Bak's source."});
  }
};

// At each height, potential flow around a circle, and a wake behind it, in the forms that AeroDyn has. The correction
// of Bak et al. (2001) moves the circle a tenth of its radius upwind and adds a source. The wake is the cosine-squared
// profile of Powles (1983), or the Gaussian of Eames et al. (2011).
class Cylinder final : public Tower {
 public:
  explicit Cylinder(CylinderParams params) : params_(std::move(params)) {}

  bool raise(const TowerShape& given, std::optional<double> hub_height) override {
    TowerShape shape = given;
    if (params_.diameter) {
      if (!hub_height) throw KeyError("hub_height", "missing; a tower needs it");
      shape = {{{0, params_.base_diameter.value_or(*params_.diameter), 1}, {*hub_height, *params_.diameter, 1}}};
      if (*hub_height < 0) std::ranges::reverse(shape.stations);
    } else if (params_.base_diameter ||
               (shape.stations.empty() && (params_.drag_coefficient || params_.turbulence_intensity || params_.wake ||
                                           asked(params_.influence) || asked(params_.shadow)))) {
      throw KeyError("tower.diameter", "missing; give the tower's diameter at the hub's height");
    }
    influence_ = params_.influence == "auto" ? shape.influence : asked(params_.influence);
    shadow_ = params_.shadow == "auto" ? shape.shadow : asked(params_.shadow);
    bak_ = params_.influence == "auto" ? shape.influence && shape.bak : params_.influence == "bak";
    eames_ = params_.shadow == "auto" ? shape.shadow && shape.eames : params_.shadow == "eames";
    if (params_.wake) {
      if (asked(params_.shadow) || params_.influence == "bak")
        throw KeyError("tower.wake", "would count the drag twice, beside a shadow or Bak's source; remove one of them");
      shadow_ = eames_ = bak_ = false;
    }
    if (params_.turbulence_intensity && !eames_)
      throw KeyError("tower.turbulence_intensity", "has no effect but with shadow: eames; remove it");
    loaded_ = loaded_ && !shape.stations.empty();
    if (params_.drag_coefficient && !shadow_ && !bak_ && !loaded_ && !params_.wake)
      throw KeyError("tower.drag_coefficient", "has no effect without the shadow; remove it");
    if (params_.diameter && !influence_ && !shadow_ && !loaded_ && !params_.wake)
      throw KeyError("tower.diameter", "has no effect without the influence and the shadow; remove it");
    for (const TowerStation& station : shape.stations) {
      radius_.add(station.height, station.diameter / 2);
      drag_.add(station.height, params_.drag_coefficient.value_or(station.drag_coefficient));
      intensity_.add(station.height, params_.turbulence_intensity.value_or(
                                         station.turbulence_intensity > 0 ? station.turbulence_intensity : 0.1));
    }
    return !shape.stations.empty() && (influence_ || shadow_ || params_.wake);
  }

  [[nodiscard]] Vec3 disturbance(double height, const Vec3& arm, const Vec3& wind) const override {
    const double radius = radius_.at(height);
    if (radius == 0 || norm(wind) == 0 || norm(arm) == 0) return {};
    // It ends within a radius of either end. A point inside the tower gets the flow at its surface.
    const double beyond = std::max(height - radius_.grid.back(), radius_.grid.front() - height);
    const double end_factor = std::clamp(1 - beyond / radius, 0.0, 1.0);
    const Vec3 downwind = normalised(wind);
    const Vec3 place = std::max(1.0, norm(arm) / radius) * normalised(arm) + (bak_ ? 0.1 : 0) * downwind;  // in radii
    const double distance = norm(place);
    const Vec3 outward = place / distance;
    const double drag = drag_.at(height);
    Vec3 change;
    if (influence_) change += (wind - 2 * dot(wind, outward) * outward) / square(distance);
    if (bak_) change += drag * norm(wind) / (2 * pi * distance) * outward;
    if (shadow_ && dot(place, downwind) > 0) {
      const double lateral = norm(across(place, downwind));
      const double width = eames_ ? intensity_.at(height) * dot(place, downwind) : std::sqrt(distance);
      const double profile = eames_ ? std::exp(-square(lateral / width) / 2) / std::sqrt(2 * pi)
                                    : square(std::cos(pi / 2 * std::min(1.0, lateral / width)));
      // Both fail close behind the tower, where AeroDyn too holds the deficit to a half.
      change -= std::min(0.5, drag * profile / width) * wind;
    }
    return end_factor * change;
  }

  [[nodiscard]] double radius(double height) const override { return radius_.grid.empty() ? 0 : radius_.at(height); }

  void load_structure() override { loaded_ = params_.drag; }

  [[nodiscard]] double drag_width(double height) const override {
    const bool within = loaded_ && height >= radius_.grid.front() && height <= radius_.grid.back();
    return within ? 2 * radius_.at(height) * drag_.at(height) : 0;
  }

  [[nodiscard]] std::vector<TowerStation> shedding_stations() const override {
    std::vector<TowerStation> stations;
    if (!params_.wake) return stations;
    for (const double height : radius_.grid) stations.push_back({height, 2 * radius_.at(height), drag_.at(height)});
    return stations;
  }

 private:
  static bool asked(const std::string& word) { return word != "auto" && word != "false"; }

  CylinderParams params_;
  Curve radius_;
  Curve drag_;
  Curve intensity_;
  bool bak_ = false;
  bool eames_ = false;
  bool influence_ = false;
  bool shadow_ = false;
  bool loaded_ = false;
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
  return describe<Tower, Cylinder, CylinderParams>(
      "cylinder", "Potential flow around a round tower, and its shadow (Powles 1983, or Eames's).");
}
Module none() { return describe<Tower, NoTower>("none", "No tower, whatever the turbine's file says."); }

}  // namespace wakeloom::modules::tower
