#pragma once

#include <filesystem>
#include <vector>

#include "framework/core/curve.hpp"

namespace wakeloom::studies {

// How often the wind comes from each direction, and its Weibull distribution there.
class WindClimate {
 public:
  // From a table of from, frequency, scale and shape, with a row for each sector. Throws InputError.
  explicit WindClimate(const std::filesystem::path& file);

  // A farm in one wind: each turbine's wind over the undisturbed one, and the efficiency that it had.
  struct Point {
    double direction = 0;  // deg
    double speed = 0;      // m/s
    std::vector<double> wind_shares;
    double efficiency = 1;
  };
  struct Energy {
    double net = 0;  // W h in a year
    double gross = 0;
  };
  // `unwaked` is the farm's power (W) against the wind (m/s) without wakes, and none beyond its ends.
  [[nodiscard]] Energy annual_energy(std::vector<Point> points, const Curve& unwaked) const;

 private:
  struct Sector {
    double direction;  // deg
    double frequency;
    double scale;  // m/s
    double shape;
  };
  std::vector<Sector> sectors_;
};

}  // namespace wakeloom::studies
