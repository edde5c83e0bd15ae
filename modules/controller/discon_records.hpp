#pragma once

#include <array>
#include <span>
#include "framework/interfaces/controller.hpp"
#include "framework/parameters/schema.hpp"

// The records that a Bladed-style library is given, with the axes and signs of OpenFAST's BladedInterface.f90. They are
// counted from 1.
namespace wakeloom::modules::controller {

// Checkpoints hold readings in this order, so new records go at the end.
inline constexpr std::array<std::size_t, 52> discon_sensor_records{
    2,    4,    33,   34,   14,   15,   20,   21,   23,   24,   27,   30,   31,   32,   37,   53,  54,   60,
    83,   82,   84,   69,   70,   71,   73,   74,   75,   76,   77,   78,   109,  110,  111,  112, 1001, 1002,
    1003, 1004, 1005, 1006, 1007, 1008, 1009, 1010, 1011, 1012, 1013, 1014, 1015, 1016, 1017, 1018};
using DisconReadings = std::array<float, discon_sensor_records.size()>;

// `north` is the yaw (rad) at which the rotor faces north.
DisconReadings discon_readings(const Plant& plant, const Sensors& now, double generator_efficiency, double north);

// What ServoDyn passes on from its own input file. Speeds and torques are the generator's.
struct DisconConstants {
  static constexpr std::size_t longest_table = 250;  // leaves room for the logged channels below record 1000

  double fine_pitch{};
  double min_pitch{};
  double max_pitch{};
  double min_pitch_rate{};
  double max_pitch_rate{};
  double rated_power{};
  double optimal_gain{};
  double min_speed{};
  double max_optimal_speed{};
  double rated_speed{};
  double rated_torque{};
  std::vector<double> table_speeds;
  std::vector<double> table_torques;
  double north{};

  void declare(Schema& schema);
  // Those, and the other records that never change.
  void fill(const Plant& plant, std::span<float> records) const;
};

}  // namespace wakeloom::modules::controller
