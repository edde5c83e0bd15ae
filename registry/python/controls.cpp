#include "framework/interfaces/controller.hpp"
#include "framework/interfaces/farm_control.hpp"
#include "registry/python/hosted.hpp"

namespace wakeloom::python {
namespace {

using namespace nb::literals;

nb::dict dict_of(const Sensors& sensors) {
  nb::dict values;
  for (const auto& [name, value] : {std::pair{"time", sensors.time},
                                    {"azimuth", sensors.azimuth},
                                    {"rotor_speed", sensors.rotor_speed},
                                    {"generator_speed", sensors.generator_speed},
                                    {"generator_torque", sensors.generator_torque},
                                    {"yaw", sensors.yaw},
                                    {"nodding", sensors.nodding},
                                    {"power_limit", sensors.power_limit}})
    values[name] = value;
  for (const auto& [name, value] : {std::pair{"wind", sensors.wind},
                                    {"top_acceleration", sensors.top_acceleration},
                                    {"hub_force", sensors.hub_force},
                                    {"hub_moment", sensors.hub_moment},
                                    {"yaw_bearing_moment", sensors.yaw_bearing_moment},
                                    {"platform_displacement", sensors.platform.origin},
                                    {"platform_velocity", sensors.platform.velocity},
                                    {"platform_angular_velocity", sensors.platform.spin}})
    values[name] = to_array(value);
  values["pitch"] = to_array(sensors.pitch);
  values["root_moments"] = to_array(sensors.root_moments);
  values["root_in_plane_moments"] = to_array(sensors.root_in_plane_moments);
  return values;
}

class HostedController final : public Controller {
 public:
  explicit HostedController(const Hosted& host)
      : host_(host),
        traits_{.interval = host.attribute<double>("interval"),
                .actuator_frequency = host.attribute<double>("actuator_frequency"),
                .generator_efficiency = host.attribute<double>("generator_efficiency"),
                .rated_speed = host.attribute<std::optional<double>>("rated_speed"),
                .senses_wind = host.attribute<bool>("senses_wind"),
                .limits_power = host.attribute<bool>("limits_power")} {}

  [[nodiscard]] std::optional<ControllerTraits> traits() const override { return traits_; }

  void start(const Plant& plant, const Sensors& sensors, Demands& demands) override {
    host_.call_in_setup([&](nb::handle host) {
      const Loan loan;
      const nb::object torque = loan.lend<double, double, double, double>([&](auto... values) {
        if (!std::isfinite((values + ...))) throw InputError("the steady torque needs finite arguments");
        return plant.torque(values...);
      });
      const nb::object described = host.attr("plant")(
          "name"_a = plant.name, "blades"_a = plant.blades, "radius"_a = plant.radius, "inertia"_a = plant.inertia,
          "gear_ratio"_a = plant.gear_ratio, "gearbox_efficiency"_a = plant.gearbox_efficiency,
          "density"_a = plant.density, "mean_wind"_a = plant.mean_wind, "_torque"_a = torque);
      read(host.attr("start")(described, dict_of(sensors), row_of(demands)), demands);
    });
  }

  void update(const Sensors& sensors, Demands& demands) override {
    host_.call([&](nb::handle host) { read(host.attr("update")(dict_of(sensors), row_of(demands)), demands); });
  }

  void keep(Archive& archive) override { host_.keep(archive); }

 private:
  static nb::object row_of(const Demands& demands) {
    std::vector row{demands.generator_torque, demands.yaw_rate, demands.brake_torque};
    row.insert(row.end(), demands.pitch.begin(), demands.pitch.end());
    return to_array(row);
  }

  static void read(const nb::object& returned, Demands& demands) {
    const auto array = nb::cast<Numbers>(returned);
    const std::span<const double> row = numbers_of(array, 3 + demands.pitch.size());
    demands.generator_torque = row[0];
    demands.yaw_rate = row[1];
    demands.brake_torque = row[2];
    std::ranges::copy(row.subspan(3), demands.pitch.begin());
  }

  Hosted host_;
  ControllerTraits traits_;
};

class HostedFarmControl final : public FarmControl {
 public:
  explicit HostedFarmControl(Hosted host) : host_(std::move(host)) {}

  FarmControlTraits attach(std::span<const FarmMember> turbines) override {
    host_.call_in_setup([&](nb::handle host) { host.attr("start")(list_of(turbines)); });
    return {.limits_power = host_.attribute<bool>("limits_power"),
            .longest_step = host_.attribute<double>("longest_step")};
  }

  void update(double time, std::span<const FarmMember> turbines, std::span<SetPoints> set_points) override {
    host_.call([&](nb::handle host) {
      const auto array = nb::cast<Numbers>(host.attr("update")(time, list_of(turbines)));
      const double* row = numbers_of(array, 5 * set_points.size()).data();
      for (SetPoints& each : set_points) {
        each = {row[0], row[1], row[2], row[3], row[4]};
        row += 5;
      }
    });
  }

  void keep(Archive& archive) override { host_.keep(archive); }

 private:
  // In the order of wakeloom.FarmTurbine.
  static nb::list list_of(std::span<const FarmMember> turbines) {
    nb::list all;
    for (const FarmMember& turbine : turbines) {
      all.append(nb::make_tuple(to_text(turbine.state->name), to_array(turbine.foot),
                                turbine.state->body->traits().diameter, to_array(turbine.wind), turbine.waked,
                                turbine.wakes_another, to_dict(turbine.state->totals)));
    }
    return all;
  }

  Hosted host_;
};

}  // namespace

std::shared_ptr<void> hosted_controller(const Hosted& host) {
  return std::shared_ptr<Controller>(std::make_shared<HostedController>(host));
}

std::shared_ptr<void> hosted_farm_control(const Hosted& host) {
  return std::shared_ptr<FarmControl>(std::make_shared<HostedFarmControl>(host));
}

}  // namespace wakeloom::python
