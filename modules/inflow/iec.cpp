#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/inflow/turbulent/turbulent.hpp"
#include "modules/inflow/wind_class.hpp"

namespace wakeloom::modules::inflow {
namespace {

struct IecParams : RandomFieldParams {
  std::string wind;
  std::string class_name;
  std::optional<double> reference_speed;
  std::optional<double> reference_intensity;
  std::optional<double> speed;
  std::optional<double> reference_height;
  std::optional<double> diameter;
  WindDirection direction;
  std::optional<double> exponent;
  double start{};
  std::string sign;
  std::string shear;
  std::string return_period;

  [[nodiscard]] bool storm() const { return wind.starts_with("EWM"); }
  [[nodiscard]] bool random() const { return wind == "NTM" || wind == "ETM" || wind == "EWM"; }
  [[nodiscard]] bool transient() const { return !random() && !storm() && wind != "NWP"; }

  void declare(Schema& schema) {
    schema.add("wind", wind,
               {.words = {"NWP", "NTM", "ETM", "EOG", "EDC", "ECD", "EWS", "EWM", "EWM_steady"},
                .help = "The normal profile; normal and extreme turbulence; the operating gust; the direction change; "
                        "the coherent gust with a change of direction; extreme shear; and the storm, with and without "
                        "turbulence."});
    schema.add("class", class_name, {.words = WindClass::names(), .help = "Of the turbine."});
    schema.add("reference_speed", reference_speed,
               {.default_value = "auto",
                .unit = Unit::speed,
                .range = {10, 100},
                .help = "The 50-year mean wind, for a class S or T. auto is the class's."});
    schema.add("reference_intensity", reference_intensity,
               {.default_value = "auto", .range = {0, 0.5}, .help = "Likewise, of the turbulence at 15 m/s."});
    schema.add("speed", speed,
               {.default_value = "auto",
                .unit = Unit::speed,
                .range = positive,
                .help = "At the hub, before any gust. Only a storm has an auto."});
    Heights::declare(schema, reference_height);
    schema.add("diameter", diameter,
               {.default_value = "auto",
                .unit = Unit::length,
                .range = positive,
                .help = "Of the rotor, which sets the size of a transient. auto is D."});
    direction.declare(schema);
    schema.add("exponent", exponent,
               {.default_value = "auto",
                .range = {0, 1},
                .help = "Of the profile. auto is 0.2, and 0.11 in a storm; offshore it is 0.14."});
    schema.add("start", start,
               {.default_value = "60", .unit = Unit::time, .range = not_negative, .help = "Of a transient."});
    schema.add("sign", sign,
               {.default_value = "positive",
                .words = {"positive", "negative"},
                .help = "A positive change of direction is about +z like yaw. A positive shear adds wind above the "
                        "hub, or on the left of one who looks downwind."});
    schema.add("shear", shear,
               {.default_value = "vertical", .words = {"vertical", "horizontal"}, .help = "That EWS changes."});
    schema.add("return_period", return_period,
               {.default_value = "50", .words = {"1", "50"}, .help = "Of a storm, in years."});
    declare_spectrum(schema);
    declare_seed(schema);
    schema.without_effect({"spectrum", "seed"}, [this] { return !random(); }, "in a wind without turbulence");
    schema.without_effect({"start"}, [this] { return !transient(); }, "but in EOG, EDC, ECD and EWS");
    schema.without_effect({"diameter"}, [this] { return !transient() || wind == "ECD"; }, "but in EOG, EDC and EWS");
    schema.without_effect({"sign"}, [this] { return !transient() || wind == "EOG"; }, "but in EDC, ECD and EWS");
    schema.without_effect({"shear"}, [this] { return wind != "EWS"; }, "but in EWS");
    schema.without_effect({"return_period"}, [this] { return !storm() || speed; }, "but in a storm without a speed");
  }

  [[nodiscard]] WindClass wind_class() const {
    const WindClass named = WindClass::named(class_name).value_or(WindClass{});
    return {reference_speed.value_or(named.reference_speed), reference_intensity.value_or(named.reference_intensity)};
  }

  // A steady storm is the 3-second gust of the turbulent one.
  [[nodiscard]] ProfileParams profile() const {
    if (!speed && !storm()) throw KeyError("speed", "missing; give the wind at the hub");
    const double extreme = wind_class().reference_speed * (random() ? 1 : 1.4) * (return_period == "1" ? 0.8 : 1);
    return {speed.value_or(extreme), reference_height, direction, 0, exponent.value_or(storm() ? 0.11 : 0.2), {}};
  }
};

// The whole flow changes at once. The formulas are those of IEC 61400-1, clause 6.3.
class TransientWind final : public Inflow {
 public:
  explicit TransientWind(const IecParams& params) : params_(params), before_(params.profile()) {}

  void attach(const InflowSite& site) override {
    before_.attach(site);
    const double ground = site.ground.value_or(0);
    const double height = params_.reference_height.value_or(site.centre.z - ground);
    if (height <= 0) throw KeyError("reference_height", "the rotor's centre is not above the ground, so give this");
    hub_ = {site.centre.x, site.centre.y, ground + height};
    const double speed = params_.profile().speed;
    const WindClass of_class = params_.wind_class();
    const double deviation = of_class.normal_deviation(speed);
    const double diameter = params_.diameter.value_or(site.diameter);
    const double size = diameter / (0.7 * std::min(height, 60.0));  // over the length scale Lambda_1
    const double sign = params_.sign == "negative" ? -1 : 1;
    if (params_.wind == "EOG") {
      const double yearly_gust = 0.8 * 1.4 * of_class.reference_speed;
      if (speed > yearly_gust)
        throw KeyError("speed", fmt::format("the class has operating gusts only up to {:.3g} m/s", yearly_gust));
      duration_ = 10.5;
      gust_ = std::min(1.35 * (yearly_gust - speed), 3.3 * deviation / (1 + 0.1 * size));
    } else if (params_.wind == "EDC") {
      duration_ = 6;
      turn_ = sign * std::min(pi, 4 * std::atan(deviation / (speed * (1 + 0.1 * size))));
    } else if (params_.wind == "ECD") {
      duration_ = 10;
      rise_ = 15;
      turn_ = sign * std::min(pi, 720 * degree / speed);
    } else {
      duration_ = 12;
      const Vec3 axis =
          params_.shear == "vertical" ? Vec3{0, 0, 1} : WindAxes(params_.direction.angle()).to_case({0, 1, 0});
      gradient_ = sign * (2.5 + 0.2 * 6.4 * deviation * std::pow(size, 0.25)) / diameter * axis;
    }
  }

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    const double phase = pi * std::clamp((time - params_.start) / duration_, 0.0, 1.0);
    const double pulse = 1 - std::cos(2 * phase);
    const double ramp = (1 - std::cos(phase)) / 2;
    const double added = rise_ * ramp - 0.37 * gust_ * std::sin(3 * phase) * pulse;
    const Vec3 along = WindAxes(params_.direction.angle() + turn_ * ramp).to_case({1, 0, 0});
    before_.velocity(points, time, velocity);
    for (std::size_t index = 0; index < points.size(); ++index)
      velocity[index] = (norm(velocity[index]) + added + pulse * dot(gradient_, points[index] - hub_)) * along;
  }

  [[nodiscard]] Vec3 mean(const Vec3& point) const override { return before_.mean(point); }
  [[nodiscard]] bool uniform() const override { return false; }
  [[nodiscard]] std::optional<TableSpan> table() const override {
    return TableSpan{params_.start + duration_, infinity};
  }

 private:
  IecParams params_;
  Profile before_;
  Vec3 hub_;
  double duration_ = 1;  // s
  double gust_ = 0;      // m/s
  double rise_ = 0;      // m/s
  double turn_ = 0;      // rad
  Vec3 gradient_;        // 1/s
};

std::shared_ptr<Inflow> make_iec_wind(const IecParams& params) {
  const ProfileParams profile = params.profile();
  if (params.transient()) return std::make_shared<TransientWind>(params);
  if (!params.random()) return std::make_shared<Profile>(profile);
  const WindClass of_class = params.wind_class();
  const double deviation = params.storm()         ? 0.11 * profile.speed
                           : params.wind == "ETM" ? of_class.extreme_deviation(profile.speed)
                                                  : of_class.normal_deviation(profile.speed);
  return make_turbulent_wind(profile, params, deviation / profile.speed);
}

}  // namespace

Module iec() {
  const auto blueprint = [] {
    const auto params = std::make_shared<IecParams>();
    Blueprint result{{}, [params] { return make_iec_wind(*params); }};
    params->declare(result.schema);
    return result;
  };
  return {Inflow::kind, "iec", "The design winds of IEC 61400-1, by their name and the turbine's class.", blueprint};
}

}  // namespace wakeloom::modules::inflow
