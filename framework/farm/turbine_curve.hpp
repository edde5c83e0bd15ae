#pragma once

#include <filesystem>
#include <string>

#include "framework/core/curve.hpp"

namespace wakeloom {

// No rotor comes near it, even in the turbulent wake state.
inline constexpr double most_ct = 2;

// A turbine's power (W) and thrust coefficient against the free wind (m/s). Beyond its rows the turbine stands still.
struct TurbineCurve {
  Curve power;
  Curve ct;

  [[nodiscard]] bool runs(double wind) const { return wind >= power.grid.front() && wind <= power.grid.back(); }
  [[nodiscard]] double power_at(double wind) const { return runs(wind) ? power.at(wind) : 0; }
  [[nodiscard]] double ct_at(double wind) const { return runs(wind) ? ct.at(wind) : 0; }
};

// From a table of speed, power and ct, or from a windIO plant or plant turbine file, in which `entry` chooses among
// `turbine_types`. Throws InputError.
TurbineCurve read_turbine_curve(const std::filesystem::path& path, const std::string& entry);

}  // namespace wakeloom
