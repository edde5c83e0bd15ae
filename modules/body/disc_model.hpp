#pragma once

#include "framework/farm/turbine_curve.hpp"
#include "framework/interfaces/farm_turbine.hpp"
#include "framework/interfaces/lifting_body.hpp"
#include "framework/interfaces/projection.hpp"

namespace wakeloom::modules::body {

// A disc samples the flow on rings of equal areas.
inline constexpr std::size_t disc_rings = 6;
inline constexpr std::size_t disc_spokes = 8;
// Over the disc's radius.
inline double ring_radius(std::size_t ring) { return std::sqrt((static_cast<double>(ring) + 0.5) / disc_rings); }

// The loads of a turbine of which only a curve is known. It finds the free wind from the flow through it, by giving
// back its own induction, and looks that wind up in the curve.
class DiscModel final : public LiftingBody {
 public:
  struct Settings {
    TurbineCurve curve;
    std::optional<double> density;  // kg/m^3, for which the curve holds
    double pitch_gain = 0;          // 1/rad: the share of its thrust that pitch takes, in the same flow
    std::shared_ptr<const Projection> projection;
    double smearing = 0;  // cells
  };

  struct Loads {
    double thrust = 0;     // N, along the shaft
    double power = 0;      // W
    double wind = 0;       // m/s, the free one
    double unwaked = 0;    // W, that it would give alone and without yaw or set-points
    double induction = 0;  // m/s, its own on the mesh
    double up_slope = 0;   // of the force per area: its change from the hub to the top, over its mean
    double left_slope = 0;
    std::array<double, 3> flow{};  // m/s, through the disc: along its axis, to its left and up

    void keep(Archive& archive) {
      archive("thrust", thrust)("power", power)("wind", wind)("unwaked_power", unwaked)("induction", induction);
      archive("up_slope", up_slope)("left_slope", left_slope)("flow", flow);
    }
  };

  explicit DiscModel(Settings settings) : settings_(std::move(settings)) { sharpness_.fill(1); }

  [[nodiscard]] ModelTraits traits() const override;
  bool solve(const BladeFlow& flow, Loading& loading) override;
  void keep(Archive& archive) override { archive("loads", loads_); }

  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const Loads& loads() const { return loads_; }

  // IEC 61400-12-1 reads a curve at the wind times this.
  [[nodiscard]] double density_factor(double density) const {
    return std::cbrt(density / settings_.density.value_or(density));
  }

  // For the next `solve`. `yaw` (rad) is the angle between the shaft and the wind without turbulence.
  void set(const SetPoints& set_points, double yaw) {
    set_points_ = set_points;
    yaw_ = yaw;
  }

 private:
  [[nodiscard]] double smeared_induction(double ct) const;

  Settings settings_;
  SetPoints set_points_;
  double yaw_ = 0;
  // On each ring: the force per area that the mesh sees there, over the true one. The coupling sets it.
  mutable std::array<double, disc_rings> sharpness_{};
  Loads loads_;
};

// Level axes of a disc that points along `axis`: that, left and up.
inline std::array<Vec3, 3> disc_axes(const Pose& pose) {
  const Vec3 left = normalised(cross(pose.up, pose.volume.axis));
  return {pose.volume.axis, left, cross(pose.volume.axis, left)};
}

std::unique_ptr<Coupling> couple_thrust(const CouplingSite& site, const DiscModel& model, std::span<double> sharpness);

}  // namespace wakeloom::modules::body
