#include "modules/controller/discon_records.hpp"

#include <algorithm>

namespace wakeloom::modules::controller {

DisconReadings discon_readings(const Plant& plant, const Sensors& now, double generator_efficiency, double north) {
  DisconReadings readings{};
  const auto set = [&](std::size_t record, double value) {
    readings.at(std::ranges::find(discon_sensor_records, record) - discon_sensor_records.begin()) =
        static_cast<float>(value);
  };
  const auto set_vector = [&](std::size_t first, const Vec3& vector) {
    for (int axis = 0; axis < 3; ++axis) set(first + axis, vector[axis]);
  };
  set(2, now.time);
  for (std::size_t blade = 0; blade < std::min<std::size_t>(3, now.pitch.size()); ++blade) {
    set(blade == 0 ? 4 : 32 + blade, now.pitch[blade]);
    set(30 + blade, now.root_moments[blade]);
    set(69 + blade, now.root_in_plane_moments[blade]);
  }

  const double shaft_torque = plant.sense * now.hub_moment.x;
  set(14, shaft_torque * now.rotor_speed);
  set(15, now.generator_torque * now.generator_speed * plant.gearbox_efficiency * generator_efficiency);
  set(20, now.generator_speed * plant.gear_ratio);
  set(21, now.rotor_speed);
  set(23, now.generator_torque * plant.gearbox_efficiency / plant.gear_ratio);
  set(60, now.azimuth - 2 * pi * std::floor(now.azimuth / (2 * pi)));
  set(109, shaft_torque);
  set_vector(110, now.hub_force);
  const Vec3 rotating = rotated(now.hub_moment, {1, 0, 0}, -plant.sense * now.azimuth);
  set(73, rotating.y);
  set(74, rotating.z);
  set(75, now.hub_moment.y);
  set(76, now.hub_moment.z);
  set(77, now.yaw_bearing_moment.y);
  set(78, now.yaw_bearing_moment.z);

  const Vec3 top = rotated(now.top_acceleration, {0, 0, 1}, now.yaw);  // in the tower's axes, which do not yaw
  set(53, top.x);
  set(54, top.y);
  set_vector(82, now.nacelle_spin_rate);

  // Roll, then pitch, then yaw, each about a fixed axis.
  const auto& axes = now.platform.axes;
  const Vec3 angles{std::atan2(axes[1].z, axes[2].z), std::atan2(-axes[0].z, std::hypot(axes[0].x, axes[0].y)),
                    std::atan2(axes[0].y, axes[0].x)};
  set_vector(1001, now.platform.origin);
  set_vector(1004, angles);
  set_vector(1007, now.platform.velocity);
  set_vector(1010, now.platform.spin);
  set_vector(1013, now.platform.acceleration);
  set_vector(1016, now.platform.spin_rate);

  const double heading = now.yaw + angles.z;
  set(24, std::remainder(std::atan2(now.wind.y, now.wind.x) - heading, 2 * pi));
  set(27, std::hypot(now.wind.x, now.wind.y));
  set(37, heading - north);
  return readings;
}

void DisconConstants::declare(Schema& schema) {
  const auto add = [&](const char* name, double& value, Unit unit, const char* help) {
    schema.add(name, value, {.default_value = unit == Unit::angle ? "0 deg" : "0", .unit = unit, .help = help});
  };
  add("fine_pitch", fine_pitch, Unit::angle, "Record 5.");
  add("min_pitch", min_pitch, Unit::angle, "Record 6.");
  add("max_pitch", max_pitch, Unit::angle, "Record 7.");
  add("min_pitch_rate", min_pitch_rate, Unit::angular_speed, "Record 8, the most negative.");
  add("max_pitch_rate", max_pitch_rate, Unit::angular_speed, "Record 9.");
  add("rated_power", rated_power, Unit::power, "Record 13.");
  add("optimal_gain", optimal_gain, Unit::none, "Record 16, in N m s^2. This and the next six are the generator's.");
  add("min_speed", min_speed, Unit::angular_speed, "Record 17.");
  add("max_optimal_speed", max_optimal_speed, Unit::angular_speed, "Record 18.");
  add("rated_speed", rated_speed, Unit::angular_speed, "Record 19.");
  add("rated_torque", rated_torque, Unit::none, "Record 22, in N m.");
  schema.add("table_speeds", table_speeds,
             {.default_value = "[]", .unit = Unit::angular_speed, .help = "Of the table of torque against speed."});
  schema.add("table_torques", table_torques, {.default_value = "[]", .help = "Likewise, in N m."});
  add("north", north, Unit::angle, "The yaw at which the rotor faces north, from which record 37 counts.");
  schema.without_effect({"optimal_gain"}, [this] { return !table_speeds.empty(); }, "beside a table of torques");
}

void DisconConstants::fill(const Plant& plant, std::span<float> records) const {
  const auto set = [&](std::size_t record, auto value) { records[record - 1] = static_cast<float>(value); };
  constexpr std::size_t table_start = 165;
  set(5, fine_pitch);
  set(6, min_pitch);
  set(7, max_pitch);
  set(8, min_pitch_rate);
  set(9, max_pitch_rate);
  set(13, rated_power);
  set(16, optimal_gain);
  set(17, min_speed);
  set(18, max_optimal_speed);
  set(19, rated_speed);
  set(22, rated_torque);
  set(25, table_speeds.empty() ? 0 : table_start);
  set(26, table_speeds.size());
  for (std::size_t row = 0; row < table_speeds.size(); ++row) {
    set(table_start + 2 * row, table_speeds[row]);
    set(table_start + 2 * row + 1, table_torques[row]);
  }
  set(61, plant.blades);
  set(62, 300);                                    // the most channels that it may log
  set(63, table_start + 2 * table_speeds.size());  // and where they start
  set(66, 1001);                                   // where the platform's records start
  set(95, plant.density);
  set(96, plant.mean_wind);
  set(129, records.size());
  set(1000, 1);  // the version of the extended interface
}

}  // namespace wakeloom::modules::controller
