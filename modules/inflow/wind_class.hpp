#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace wakeloom::modules::inflow {

// IEC 61400-1's categories of turbulence, with their intensities at 15 m/s.
inline constexpr std::array<std::pair<const char*, double>, 4> turbulence_categories{
    {{"A+", 0.18}, {"A", 0.16}, {"B", 0.14}, {"C", 0.12}}};

// A class of IEC 61400-1, such as IB. Speeds are in m/s, at the hub.
struct WindClass {
  double reference_speed = 0;  // the 10-minute mean that returns every 50 years
  double reference_intensity = 0;

  [[nodiscard]] double annual_mean() const { return 0.2 * reference_speed; }

  // The standard deviations of the streamwise wind.
  [[nodiscard]] double normal_deviation(double speed) const { return reference_intensity * (0.75 * speed + 5.6); }
  [[nodiscard]] double extreme_deviation(double speed) const {
    constexpr double c = 2;
    return c * reference_intensity * (0.072 * (annual_mean() / c + 3) * (speed / c - 4) + 10);
  }

  static std::vector<std::string> names() {
    std::vector<std::string> all;
    for (const auto& speed : speeds) {
      for (const auto& category : turbulence_categories) all.push_back(std::string(speed.first) + category.first);
    }
    return all;
  }

  static std::optional<WindClass> named(const std::string& name) {
    for (const auto& [numeral, speed] : speeds) {
      for (const auto& [category, intensity] : turbulence_categories) {
        if (name == std::string(numeral) + category) return WindClass{speed, intensity};
      }
    }
    return std::nullopt;
  }

  static constexpr std::array<std::pair<const char*, double>, 3> speeds{{{"I", 50}, {"II", 42.5}, {"III", 37.5}}};
};

}  // namespace wakeloom::modules::inflow
