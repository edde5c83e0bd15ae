#include "framework/bodies/bladed.hpp"
#include "framework/parameters/module.hpp"
#include "modules/body/disc_model.hpp"

namespace wakeloom::modules::body {
namespace {

struct DiscParams {
  std::filesystem::path curve;
  std::string entry;
  std::optional<double> density;
  double diameter{};
  std::optional<double> hub_height;
  std::optional<Vec3> position;
  Signal yaw;
  double pitch_gain{};
  double smearing{};
  std::shared_ptr<Projection> projection;

  void declare(Schema& schema) {
    schema.add("curve", curve,
               {.help = "A table of speed, power and ct, or a turbine of a windIO plant. Beyond its speeds the turbine "
                        "stands still."});
    schema.add("entry", entry, {.default_value = "''", .help = "Which of a windIO plant's turbine_types it is."});
    schema.add("density", density,
               {.default_value = "auto",
                .unit = Unit::density,
                .range = positive,
                .help = "For which the curve holds. auto is the fluid's."});
    schema.add("diameter", diameter, {.unit = Unit::length, .range = positive, .help = "Of the rotor."});
    schema.add("hub_height", hub_height,
               {.default_value = "none", .unit = Unit::length, .range = positive, .help = "Above the tower's foot."});
    schema.add("position", position,
               {.default_value = "auto",
                .unit = Unit::length,
                .help = "The hub's centre, or at z = 0 with a hub_height the tower's foot. auto is the origin."});
    add_angle(schema, "yaw", yaw, 360, "Of the shaft, positive about +z.");
    schema.add("pitch_gain", pitch_gain,
               {.default_value = "0.1",
                .range = {0, 1},
                .help = "For a farm's control: the share of the thrust that a degree of pitch takes, in the same flow. "
                        "The default is that of a lift coefficient of 1.1."});
    schema.add(
        "smearing", smearing,
        {.default_value = "0.5", .range = {0.5, 16}, .help = "The width epsilon of exp(-r^2 / epsilon^2), in cells."});
    schema.add_slot("projection", projection,
                    {.default_value = "gaussian", .help = "The shape in which the force is smeared."});
  }

  [[nodiscard]] DiscModel::Settings settings() const {
    try {
      return {read_turbine_curve(curve, entry), density, pitch_gain / degree, projection, smearing};
    } catch (const InputError& error) {
      throw KeyError("curve", error.what());
    }
  }
};

class Disc final : public Body, public FarmTurbine {
 public:
  explicit Disc(const DiscParams& params) : params_(params), model_(params.settings()) {
    traits_.turns = traits_.axial = true;
    traits_.diameter = params.diameter;
    traits_.steady = params.yaw.constant();
    Vec3 hub = params.position.value_or(Vec3{});
    if (hub.z == 0) hub.z = params.hub_height.value_or(0);
    put_hub(hub);
  }

  [[nodiscard]] const BodyTraits& traits() const override { return traits_; }
  [[nodiscard]] LiftingBody& model() override { return model_; }

  [[nodiscard]] double longest_step(const Ambient& ambient) const override {
    return std::min(disc_travel * params_.diameter / norm(ambient.wind), params_.yaw.longest_step());
  }

  void check(const Ambient& ambient) const override {
    if (norm(ambient.wind) == 0) throw KeyError("", "a disc needs a wind; give the inflow a speed");
    if (dot(ambient.wind, traits_.volume.axis) <= 0)
      throw KeyError(
          "yaw", "the wind meets this disc from behind; turn it, or place it by farm.layout, where it faces the wind");
    const Curve& power = model_.settings().curve.power;
    double best = 0;
    for (std::size_t row = 0; row < power.grid.size(); ++row) {
      const double flux = params_.density.value_or(ambient.fluid.density) / 2 * area() * cube(power.grid[row]);
      if (flux > 0) best = std::max(best, power.values[row] / flux);
    }
    if (best > 0.01 && best < 1) return;
    throw KeyError("curve", fmt::format("with this diameter and density its largest power coefficient is {:.3g}; check "
                                        "those, and name the power's unit in the header, as in power [kW]",
                                        best));
  }

  void attach(const BodySite& site) override {
    inflow_ = site.inflow;
    if (model_.settings().curve.runs(norm(site.ambient.wind))) return;
    site.log->warn("disc.curve", fmt::format("{}: the wind of {:.3g} m/s lies beyond its curve, where it stands still",
                                             site.name, norm(site.ambient.wind)));
  }

  void stand(const Vec3& foot, double heading) override {
    if (params_.position) throw KeyError("position", "the layout gives it; remove this key");
    if (!params_.yaw.constant() || params_.yaw.at(0) != 0)
      throw KeyError("yaw", "the layout's column yaw or farm.control gives it; remove this key");
    if (!params_.hub_height) throw KeyError("hub_height", "missing; a turbine of a farm needs it");
    heading_ = heading;
    put_hub(foot + Vec3{0, 0, *params_.hub_height});
  }
  [[nodiscard]] bool limits_power() const override { return true; }
  [[nodiscard]] std::optional<double> lone_power(double wind, double density) const override {
    return model_.settings().curve.power_at(model_.density_factor(density) * wind);
  }
  void steer(const Steering& steering) override { steering_ = steering; }

  void predict(double time) override {
    Vec3 wind;
    inflow_->background({&traits_.volume.centre, 1}, time, {&wind, 1});
    model_.set(steering_.after, yaw(time) - std::atan2(wind.y, wind.x));
  }

  void place(double time, const Ambient& /*ambient*/, Pose& pose) const override {
    pose.clear(traits_.volume);
    pose.volume.axis = rotated({1, 0, 0}, {0, 0, 1}, yaw(time));
    pose.foot = traits_.foot.value_or(Vec3{});
    const Vec3 up{0, 0, params_.diameter / 2};
    std::vector<Vec3>& points = pose.surface.points;
    points.clear();
    for (std::size_t ring = 0; ring < disc_rings; ++ring) {
      for (std::size_t spoke = 0; spoke < disc_spokes; ++spoke) {
        const double angle = pi * static_cast<double>(2 * spoke + ring) / disc_spokes;
        points.push_back(pose.volume.centre + ring_radius(ring) * rotated(up, pose.volume.axis, angle));
      }
    }
    pose.surface.velocities.assign(points.size(), {});
  }

  void total_loads(double time, const Ambient& /*ambient*/, const Pose& /*pose*/,
                   std::span<const SectionLoad> /*loads*/, std::vector<Metric>& totals) const override {
    const DiscModel::Loads& loads = model_.loads();
    totals = {{"thrust", loads.thrust, "N"},
              {"power", loads.power, "W"},
              unwatched("wind", loads.wind),
              unwatched("yaw", yaw(time) / degree),
              unwatched("unwaked_power", loads.unwaked)};
  }

  [[nodiscard]] std::vector<Metric> summarise(const std::vector<Metric>& totals,
                                              const Ambient& ambient) const override {
    const double wind = norm(ambient.wind);
    const double reference = ambient.fluid.density / 2 * square(wind) * area();
    return {{"thrust", value_of(totals, "thrust"), "N"},
            {"power", value_of(totals, "power"), "W"},
            {.name = "cp", .value = coefficient(value_of(totals, "power"), reference * wind), .headline = true},
            {.name = "ct", .value = coefficient(value_of(totals, "thrust"), reference), .headline = true},
            {"wind", value_of(totals, "wind"), "m/s"}};
  }

 private:
  [[nodiscard]] double area() const { return pi * square(params_.diameter / 2); }
  [[nodiscard]] double yaw(double time) const {
    return heading_ + params_.yaw.at(time) + steering_.at(&SetPoints::yaw, time).value;
  }

  void put_hub(const Vec3& hub) {
    traits_.volume = {hub, rotated({1, 0, 0}, {0, 0, 1}, yaw(0)), params_.diameter / 2, 0};
    traits_.foot = hub - Vec3{0, 0, params_.hub_height.value_or(0)};
  }

  DiscParams params_;
  DiscModel model_;
  BodyTraits traits_;
  const Inflow* inflow_ = nullptr;
  double heading_ = 0;  // rad, at which a farm has put it
  Steering steering_;
};

}  // namespace

Module disc() {
  return describe<Body, Disc, DiscParams>(
      "disc", "A turbine of which only the size and the curves of power and thrust are known.");
}

}  // namespace wakeloom::modules::body
