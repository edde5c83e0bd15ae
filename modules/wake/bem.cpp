#include <fmt/format.h>

#include <boost/math/tools/toms748_solve.hpp>

#include "framework/core/errors.hpp"
#include "framework/interfaces/wake.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::wake {
namespace {

struct Params {
  bool tip_loss{};
  bool hub_loss{};
  bool drag_in_induction{};

  void declare(Schema& schema) {
    schema.add("tip_loss", tip_loss, {.default_value = "true", .help = "Prandtl's factor at the tip."});
    schema.add("hub_loss", hub_loss, {.default_value = "true", .help = "Prandtl's factor at the root."});
    schema.add("drag_in_induction", drag_in_induction,
               {.default_value = "true", .help = "Whether drag slows the flow too."});
  }
};

// One section's annulus, in the terms of Ning (2014): a single equation for the inflow angle phi, whose root can be
// bracketed and so is always found.
struct Annulus {
  const BlendedPolar& polar;
  double reynolds_number;
  double setting;  // rad, twist and pitch
  double solidity;
  double speed_ratio;   // tangential over axial onset velocity
  double tip_exponent;  // of Prandtl's factors, times |sin(phi)|
  double hub_exponent;
  double drag_share;

  struct Balance {
    double residual;
    double axial;  // the induction factor
  };

  [[nodiscard]] Balance at(double phi) const {
    const double sine = std::sin(phi);
    const double cosine = std::cos(phi);
    const auto prandtl = [&](double exponent) { return 2 / pi * std::acos(std::exp(-exponent / std::abs(sine))); };
    const double loss = prandtl(tip_exponent) * prandtl(hub_exponent);
    const auto [lift, drag, slope] = polar.at(std::remainder(phi - setting, 2 * pi), reynolds_number);
    const double thrust = solidity * (lift * cosine + drag_share * drag * sine) / (4 * loss * square(sine));
    const double swirl =
        (cosine - solidity * (lift * sine - drag_share * drag * cosine) / (4 * loss * sine)) / speed_ratio;
    if (phi < 0) return {sine * (1 - thrust) - swirl, thrust / (thrust - 1)};  // a propeller brake
    if (thrust <= 2. / 3) return {sine * (1 + thrust) - swirl, thrust / (1 + thrust)};
    const double axial = buhl(thrust, loss);
    return {sine / (1 - axial) - swirl, axial};
  }

  // Buhl's (2005) high-thrust curve, from an induction of 0.4 on.
  static double buhl(double thrust, double loss) {
    const double first = 2 * loss * thrust - (10. / 9 - loss);
    const double root = std::sqrt(2 * loss * thrust - loss * (4. / 3 - loss));
    const double third = 2 * loss * thrust - (25. / 9 - 2 * loss);
    return std::abs(third) < 1e-6 ? 1 - 1 / (2 * root) : (first - root) / third;
  }

  // The quadrant of the undisturbed flow comes first.
  [[nodiscard]] std::optional<double> inflow_angle() const {
    constexpr double near = 1e-6;
    std::array<std::pair<double, double>, 3> brackets{{{near, pi / 2}, {-pi / 4, -near}, {pi / 2, pi - near}}};
    if (speed_ratio < 0) std::ranges::reverse(brackets);
    if (std::abs(speed_ratio) < 1) std::swap(brackets[1], brackets[2]);
    for (const auto& [low, high] : brackets) {
      const auto residual = [&](double phi) { return at(phi).residual; };
      if (residual(low) * residual(high) > 0) continue;
      std::uintmax_t iterations = 200;
      const auto [left, right] = boost::math::tools::toms748_solve(
          residual, low, high, boost::math::tools::eps_tolerance<double>(45), iterations);
      // A true root has the axial flow in the direction of its angle.
      if ((1 - at(left).axial) * left > 0) return (left + right) / 2;
    }
    return std::nullopt;
  }
};

// Blade-element momentum theory: each section is in steady balance with its own annulus, and there is no flow field.
class BladeElementMomentum final : public Wake {
 public:
  explicit BladeElementMomentum(const Params& params) : params_(params) {}

  void attach(const Scene& scene) override {
    if (!scene.vortices.empty()) throw KeyError("vortices", "the wake bem has no vorticity; use particle_mesh");
    for (const WakeSource& body : scene.bodies) {
      const Vec3 wind = scene.inflow->mean(body.traits->volume.centre);
      const std::string key = "bodies." + body.name;
      body.refuse_actuator();
      if (!body.model.follows_polars) {
        throw KeyError(key + ".model",
                       "the wake bem balances each section's polar, which this model does not follow; use the wake "
                       "prescribed, or the model lifting_line");
      }
      if (!body.traits->revolution)
        throw KeyError(key, "the wake bem serves only rotors that turn; use the wake filaments");
      if (dot(wind, body.traits->volume.axis) <= 1e-6 * norm(wind)) {
        throw KeyError(key, "the wake bem needs wind through the rotor from its front; use the wake filaments");
      }
      if (dot(normalised(wind), body.traits->volume.axis) < std::cos(10 * degree)) {
        scene.log->warn(key,
                        body.name + ": the wake bem makes no correction for a wake that is skewed, as this one is");
      }
    }
    if (scene.bodies.size() > 1) scene.log->warn("wake", "with the wake bem, rotors do not feel each other");
    scene_ = scene;
  }

  void induction(std::size_t body, Induction& induction) override {
    const WakeSource& source = scene_.bodies[body];
    const Pose& pose = *source.pose;
    const std::vector<Vec3>& points = pose.surface.points;
    std::vector<Vec3> inflow(points.size());
    scene_.inflow->velocity(points, scene_.clock->time, inflow);
    induction.base.resize(points.size());
    induction.influence.assign(square(points.size()), Vec3{});
    for (std::size_t index = 0; index < points.size(); ++index) {
      induction.base[index] = induced(source, index, inflow[index] - pose.sections[index].velocity);
    }
  }

  [[nodiscard]] WakeCost cost(double /*duration*/) const override { return {.core_seconds_per_step = 3e-4}; }
  void add_stages(TaskGraph& /*graph*/) override {}
  void keep(Archive& /*archive*/) override {}
  [[nodiscard]] double stable_step() const override { return infinity; }
  void shed(std::size_t /*body*/, const Loading& /*loading*/) override {}
  [[nodiscard]] WakeSize size() const override { return {}; }

 private:
  [[nodiscard]] Vec3 induced(const WakeSource& body, std::size_t index, const Vec3& onset) const {
    const Pose& pose = *body.pose;
    const Section& section = pose.sections[index];
    const SweptVolume& volume = body.traits->volume;
    const auto radius_of = [&](const Vec3& point) { return norm(across(point - volume.centre, volume.axis)); };
    const Vec3 downwind = normalised(across(section.axial, section.spanwise));
    const Vec3 backwards = -normalised(across(across(section.tangential, section.spanwise), downwind));
    const double axial = dot(onset, downwind);
    const double tangential = dot(onset, backwards);
    const double radius = radius_of(section.position);
    const Edge* root = pose.edges_of(index - index % pose.panels);
    const double hub = radius_of(root->quarter_chord);
    const double tip = radius_of(root[pose.panels].quarter_chord);
    const auto blades = static_cast<double>(pose.blades);
    const Annulus annulus{*section.polar,
                          std::hypot(axial, tangential) * section.chord / scene_.fluid.kinematic_viscosity,
                          std::atan2(dot(section.chordwise, downwind), dot(section.chordwise, backwards)),
                          blades * section.chord / (2 * pi * radius),
                          tangential / axial,
                          params_.tip_loss ? blades / 2 * std::abs(tip - radius) / radius : infinity,
                          params_.hub_loss ? blades / 2 * std::abs(radius - hub) / hub : infinity,
                          params_.drag_in_induction ? 1.0 : 0.0};
    if (section.chord == 0) return {};
    const auto phi = axial > 0 && tangential != 0 ? annulus.inflow_angle() : std::nullopt;
    if (!phi) {
      scene_.log->warn(body.name + ".momentum",
                       fmt::format("{}: momentum theory has no solution at r = {:.3g} m, which was "
                                   "given no induction",
                                   body.name, radius));
      return {};
    }
    const double through = axial * (1 - annulus.at(*phi).axial);
    return (through - axial) * downwind + (through / std::tan(*phi) - tangential) * backwards;
  }

  Params params_;
  Scene scene_;
};

}  // namespace

Module bem() {
  return describe<Wake, BladeElementMomentum, Params>(
      "bem", "Blade-element momentum theory, with Prandtl's losses and Buhl's high-thrust curve (Ning 2014).");
}

}  // namespace wakeloom::modules::wake
