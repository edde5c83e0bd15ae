#pragma once

#include "framework/core/rainflow.hpp"
#include "framework/interfaces/body.hpp"
#include "framework/interfaces/dynamic_body.hpp"
#include "framework/interfaces/structure.hpp"

namespace wakeloom::modules::body {

// The extremes and the fatigue of the loads that size a turbine, over all sub-steps and all blades.
class DesignLoads {
 public:
  // With the slopes of the S-N curves.
  DesignLoads(std::size_t blades, double blade_exponent, double tower_exponent);

  // The response is that of the middle of a sub-step (s), at that time (s). `base` is the tower's moment in axes that
  // yaw.
  void add(double time, double step, const Response& response, std::span<const Coordinate> pitch, const Vec3& base,
           bool counts_cycles);

  // A row for each load's least and greatest value, with the other loads of that instant and blade.
  [[nodiscard]] BodyTable extremes() const;
  // A row for each load. A blade's has the mean damage of all blades.
  [[nodiscard]] BodyTable fatigue() const;
  void add_summary(std::vector<Metric>& figures) const;

  void keep(Archive& archive) { archive("extremes", extremes_)("rainflow", cycles_)("counted_time", counted_time_); }

 private:
  std::size_t blades_;
  double blade_exponent_;
  double tower_exponent_;
  std::vector<double> instant_;   // the time, the blade, the azimuth, and then the loads
  std::vector<double> extremes_;  // such an instant for the least and the greatest of each load; empty before the first
  std::vector<Rainflow> cycles_;  // by load and blade
  double counted_time_ = 0;       // s
};

}  // namespace wakeloom::modules::body
