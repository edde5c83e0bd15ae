#include <fmt/format.h>

#include "framework/blades/annulus.hpp"
#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"
#include "framework/interfaces/wake.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::wake {
namespace {

struct BemParams {
  bool tip_loss{};
  bool hub_loss{};
  bool drag_in_induction{};
  bool skewed_wake{};
  bool skewed_momentum{};
  bool dynamic_inflow{};

  void declare(Schema& schema) {
    schema.add("tip_loss", tip_loss, {.default_value = "true", .help = "Prandtl's factor at the tip."});
    schema.add("hub_loss", hub_loss, {.default_value = "true", .help = "Prandtl's factor at the root."});
    schema.add("drag_in_induction", drag_in_induction,
               {.default_value = "true", .help = "Whether drag slows the flow too."});
    schema.add("skewed_wake", skewed_wake,
               {.default_value = "true", .help = "Shifts the induction to the downwind side (Pitt and Peters 1981)."});
    schema.add("skewed_momentum", skewed_momentum,
               {.default_value = "true", .help = "Counts the flow along the disc in its mass flow (Glauert 1926)."});
    schema.add("dynamic_inflow", dynamic_inflow,
               {.default_value = "true", .help = "Lets the induction lag behind its balance, by Øye's two filters."});
  }
};

// Blade-element momentum theory: each section is in balance with its own annulus, and there is no flow field.
class BladeElementMomentum final : public Wake {
 public:
  explicit BladeElementMomentum(const BemParams& params) : params_(params) {}

  void attach(const Scene& scene) override {
    if (!scene.vortices.empty()) throw KeyError("vortices", "the wake bem has no vorticity; use particle_mesh");
    for (const WakeSource& body : scene.bodies) {
      const Vec3 wind = scene.inflow->mean(body.traits->volume.centre) - body.traits->towing;
      const std::string key = "bodies." + body.name;
      if (!body.model.follows_polars) {
        throw KeyError(key + ".model",
                       "the wake bem balances each section's polar, which this model does not follow; use the wake "
                       "prescribed, or the model lifting_line");
      }
      if (!body.traits->axial || body.pose->blades == 0) {
        throw KeyError(key, "the wake bem serves only rotors and propellers; use the wake filaments");
      }
      if (body.traits->revolution && dot(wind, body.traits->volume.axis) < -1e-6 * norm(wind)) {
        throw KeyError(key, "the wake bem needs wind through the rotor from its front; use the wake filaments");
      }
      if (body.traits->revolution && dot(wind, body.traits->volume.axis) < 0.7 * norm(wind)) {
        scene.log->warn(
            key, body.name + ": beyond 45 degrees of skew the wake bem is only a rough guide; use the wake filaments");
      }
    }
    if (const auto waked = scene.site->farthest_waked()) {
      throw KeyError("bodies." + scene.bodies[waked->downwind].name,
                     fmt::format("stands in the wake of {}, which it cannot feel with the wake bem; use the wake "
                                 "particle_mesh or filaments",
                                 scene.bodies[waked->upwind].name));
    }
    lags_.resize(scene.bodies.size());
    scene_ = scene;
  }

  void induction(std::size_t body, Induction& induction) override {
    const WakeSource& source = scene_.bodies[body];
    const Pose& pose = *source.pose;
    const std::size_t count = pose.sections.size();
    DiscFlow disc{-pose.velocity};
    for (std::size_t index = 0; index < count; ++index)
      disc.wind += ((*source.onset)[index] + pose.sections[index].velocity) / static_cast<double>(count);
    disc.axial_flow = dot(disc.wind, pose.volume.axis);
    disc.in_plane = across(disc.wind, pose.volume.axis);

    std::vector<Balance> balances;
    balances.reserve(count);
    double area = 0;
    for (std::size_t index = 0; index < count; ++index) {
      const Balance& found = balances.emplace_back(balance(source, index, disc));
      disc.axial_induced_velocity -= found.radius * pose.sections[index].width * found.induced[0];
      area += found.radius * pose.sections[index].width;
    }
    disc.axial_induced_velocity /= area;
    if (params_.dynamic_inflow) apply_dynamic_inflow(disc, pose.volume.radius, balances, lags_[body]);

    induction.base.resize(count);
    induction.influence.clear();
    // The skewed-wake correction of Pitt and Peters (1981): a (1 + 15 pi / 32 tan(skew / 2) r / R cos(azimuth)).
    const double skew = std::atan2(
        norm(disc.in_plane), std::abs(disc.axial_flow - std::min(disc.axial_induced_velocity, disc.axial_flow / 2)));
    const Vec3 gradient = params_.skewed_wake && skew > 1e-9
                              ? 15 * pi / 32 * std::tan(skew / 2) / pose.volume.radius * normalised(disc.in_plane)
                              : Vec3{};
    for (std::size_t index = 0; index < count; ++index) {
      const Balance& found = balances[index];
      const double share = 1 + dot(gradient, pose.sections[index].position - pose.volume.centre);
      induction.base[index] = share * found.induced[0] * found.downwind + found.induced[1] * found.backwards;
    }
  }

  [[nodiscard]] WakeTraits traits() const override { return {.sheds = false}; }
  [[nodiscard]] WakeCost cost(double /*duration*/) const override {
    double sections = 0;
    for (const WakeSource& body : scene_.bodies) sections += static_cast<double>(body.pose->sections.size());
    // Measured, with the blades' own work and the wind's.
    return {.core_seconds_per_step = 3e-5 + (scene_.inflow->steady() ? 4e-6 : 9e-6) * sections};
  }
  void add_stages(TaskGraph& /*graph*/) override {}
  void keep(Archive& archive) override { archive("dynamic_inflow", std::span(lags_)); }
  [[nodiscard]] double stable_step() const override { return infinity; }
  void shed(std::size_t /*body*/, const Loading& /*loading*/) override {}

 private:
  // The flow at a whole rotor, in m/s.
  struct DiscFlow {
    Vec3 wind;  // relative to the hub
    double axial_flow = 0;
    Vec3 in_plane{};
    double axial_induced_velocity = 0;  // the mean over the disc, positive against the wind
  };

  struct Balance {
    double radius;  // m
    Vec3 downwind;
    Vec3 backwards;
    std::array<double, 2> induced{};  // m/s, along those two
  };

  // Of each component of a section's induction.
  struct Lag {
    std::array<double, 2> steady;
    std::array<double, 2> between;
    std::array<double, 2> lagged;

    void keep(Archive& archive) { archive("quasi_steady", steady)("intermediate", between)("induced", lagged); }
  };

  // A parked or idling rotor leaves no slipstream, and gets no induction: that fades in from a tip-speed ratio of 1
  // to 2, unless the rotor drives the flow.
  [[nodiscard]] Balance balance(const WakeSource& body, std::size_t index, const DiscFlow& disc) const {
    const Pose& pose = *body.pose;
    const Section& section = pose.sections[index];
    const SweptVolume& volume = pose.volume;
    const auto [side, radius, downwind, backwards] = AnnulusAxes(section, volume);
    const double tip_speed = std::abs(dot(section.spin, volume.axis)) * volume.radius;
    const double share = side < 0 ? 1 : std::clamp(tip_speed / std::max(norm(disc.wind), 1e-30) - 1, 0.0, 1.0);
    if (section.chord == 0 || tip_speed == 0 || share == 0) return {radius, downwind, backwards};

    const double tangential = dot((*body.onset)[index], backwards);
    // Hover is the limit of a slow climb.
    const double slowest = 1e-4 * tip_speed;
    const double given = dot((*body.onset)[index], downwind);
    const double axial = given > -100 * slowest ? std::max(given, slowest) : given;
    Annulus annulus = Annulus::of(pose, index, axial, tangential, scene_.fluid.kinematic_viscosity);
    if (!params_.tip_loss) annulus.tip_exponent = infinity;
    if (!params_.hub_loss) annulus.hub_exponent = infinity;
    if (!params_.drag_in_induction) annulus.drag_factor = 0;
    const bool skewed = params_.skewed_momentum && norm(disc.in_plane) > slowest;
    for (int passes = skewed ? 4 : 1;;) {
      const auto phi = axial > 0 && tangential != 0 ? annulus.inflow_angle() : std::nullopt;
      if (!phi) break;
      const double induction = annulus.at(*phi).axial_induction;
      const double axial_flow = axial * (1 - induction);
      if (--passes == 0)
        return {radius,
                downwind,
                backwards,
                {share * (axial_flow - given), share * (axial_flow / std::tan(*phi) - tangential)}};
      // Glauert's (1926) mass flow in skew. Beyond a = 0.4 the thrust follows Buhl's curve, which is only scaled.
      annulus.mass_flow =
          std::hypot(1, norm(disc.in_plane) / (std::max(disc.axial_flow, slowest) * (1 - std::min(induction, 0.4))));
    }
    scene_.log->warn(body.name + ".momentum",
                     fmt::format("{}: momentum theory has no solution at r = {:.3g} m, which was given no induction",
                                 body.name, radius));
    return {radius, downwind, backwards};
  }

  // Øye's dynamic inflow, as Snel and Schepers (1995) give it: two first-order filters, with tau1 = 1.1 R / ((1 - 1.3
  // a) U) and tau2 = (0.39 - 0.26 (r / R)^2) tau1. The first step is in equilibrium.
  void apply_dynamic_inflow(const DiscFlow& disc, double tip, std::vector<Balance>& balances,
                            std::vector<Lag>& lags) const {
    for (std::size_t index = lags.size(); index < balances.size(); ++index) {
      lags.push_back({balances[index].induced, balances[index].induced, balances[index].induced});
    }
    const double step = scene_.clock->length;
    const double wind = norm(disc.wind);
    const double tau1 = 1.1 * tip / std::max(wind - 1.3 * std::min(disc.axial_induced_velocity, wind / 2), 1e-9);  // s
    for (std::size_t index = 0; index < balances.size(); ++index) {
      const double tau2 = (0.39 - 0.26 * square(balances[index].radius / tip)) * tau1;
      Lag& state = lags[index];
      for (std::size_t part = 0; part < 2; ++part) {
        double& induced = balances[index].induced[part];
        const double driving = induced + 0.6 * tau1 * (induced - std::exchange(state.steady[part], induced)) / step;
        state.between[part] += std::expm1(-step / tau1) * (state.between[part] - driving);
        state.lagged[part] += std::expm1(-step / tau2) * (state.lagged[part] - state.between[part]);
        induced = state.lagged[part];
      }
    }
  }

  std::vector<std::vector<Lag>> lags_;  // by body and section
  BemParams params_;
  Scene scene_;
};

}  // namespace

Module bem() {
  return describe<Wake, BladeElementMomentum, BemParams>(
      "bem", "Blade-element momentum theory, with Prandtl's losses, Buhl's high thrust (Ning 2014), skew and lag.");
}

}  // namespace wakeloom::modules::wake
