#pragma once

#include "framework/farm/farm.hpp"

namespace wakeloom {

// Where a farm's results look at the flow.
class FarmSurvey {
 public:
  // Asks the scene for the velocity there. `farm` outlives it. Throws KeyError.
  FarmSurvey(const Farm& farm, const Site& site, const WakeTraits& wake, Scene& scene);

  // A turbine's virtual mast is a disc like its rotor's, ahead of it. The first points lie at hub height, for the
  // turbulence, and the others stand for equal areas.
  static constexpr std::size_t hub_points = 3;
  static constexpr std::size_t mast_points = hub_points + 18;
  // Appends its points (m) for a level wind along this unit vector. Returns how far ahead it stands (m).
  double add_mast(std::size_t turbine, const Vec3& downwind, std::vector<Vec3>& points) const;

  // A level rectangle along the wind, row by row; empty if there is no map.
  [[nodiscard]] const std::vector<Vec3>& map() const { return map_; }

 private:
  void lay_map(const Site& site, double spacing);

  const Farm& farm_;
  std::vector<double> distances_;  // m, of each mast
  std::vector<Vec3> map_;
};

}  // namespace wakeloom
