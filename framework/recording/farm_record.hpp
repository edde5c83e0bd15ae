#pragma once

#include <nlohmann/json_fwd.hpp>

#include "framework/simulation/load_averages.hpp"
#include "framework/simulation/simulation.hpp"

namespace wakeloom {

// The results of a farm as a whole, and the wind that each of its turbines meets.
class FarmRecord {
 public:
  // The simulation has a farm, and outlives this.
  explicit FarmRecord(const Simulation& simulation);
  FarmRecord(const FarmRecord&) = delete;
  FarmRecord& operator=(const FarmRecord&) = delete;

  void open(ResultFolder& folder) { history_ = folder.table("farm_power.csv", {"time", "power"}); }

  // After each step but step 0.
  void add();

  // Writes farm.csv and farm_flow.csv for a window, and adds the farm's entry to a summary.
  void write(const Averaging& window, ResultFolder& folder, nlohmann::ordered_json& summary) const;

  void keep(Archive& archive);

 private:
  void add_turbine(std::size_t turbine, const Vec3& downwind, double distance, std::span<const Vec3> flow,
                   std::span<const Vec3> induced);
  [[nodiscard]] Curve lone_curve() const;
  void write_map(double start, ResultFolder& folder) const;
  void add_map(const FlowField& flow);
  [[nodiscard]] std::optional<double> unwaked_power(std::span<const LoadStatistics> all) const;

  const Simulation& simulation_;
  const Farm& farm_;
  const FarmSurvey& survey_;
  BodyState columns_;  // whose totals are the farm's, and then each turbine's
  LoadAverages averages_;
  CsvFile history_;
  BinnedSeries<BinMean, 8, 8> map_;  // u and v at each point
};

}  // namespace wakeloom
