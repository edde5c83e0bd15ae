#pragma once

#include "framework/files/yaml.hpp"
#include "framework/parameters/schema.hpp"

namespace wakeloom::studies {

// The keys under a study's `load_cases`.
struct LoadCaseKeys {
  static constexpr const char* kind = "load_cases";

  std::string wind_class;
  std::vector<std::string> cases;
  std::vector<double> speeds;
  std::vector<double> yaws;
  int seeds{};
  int azimuths{};
  double duration{};
  std::optional<double> settling_time;
  double lifetime{};
  std::optional<double> mean_wind;
  double weibull_shape{};
  std::optional<double> cut_in;
  std::optional<double> cut_out;
  std::optional<double> rated_wind;
  std::optional<double> stop_pitch_rate;
  std::string spectrum;
  std::optional<double> exponent;
  std::optional<double> reference_speed;
  std::optional<double> reference_intensity;

  void declare(Schema& schema);
};

// Throws InputError.
LoadCaseKeys read_load_case_keys(Config keys);

}  // namespace wakeloom::studies
