#pragma once

#include <functional>
#include <string>
#include "framework/blades/pose.hpp"

namespace wakeloom {

// A result file, KIND_BODY.csv.
struct BodyTable {
  std::string kind;
  std::vector<std::string> columns;
  std::vector<std::vector<double>> rows{};
  std::vector<std::vector<std::string>> labels{};  // of each row, if its first columns are words
};

// What a Body that has inertia or sensors implements beside that interface.
class DynamicBody {
 public:
  virtual ~DynamicBody() = default;

  // Before each `predict` and at step 0, with the motion that will be applied to the pose at that time (s), or an empty
  // one. The body finds out from it how it is accelerated.
  virtual void carry(double time, const std::function<void(double time, Pose&)>& motion) = 0;

  // An estimate of what its own steps cost, for each second that is simulated.
  [[nodiscard]] virtual double core_seconds_per_second() const = 0;

  // A body that measures the wind is told, before each `respond`, what other bodies' wakes add to it at its hub (m/s).
  [[nodiscard]] virtual bool senses_wind() const = 0;
  virtual void feel_wakes(const Vec3& velocity) = 0;

  [[nodiscard]] virtual std::vector<std::string> table_kinds() const { return {}; }
  // One of each of those kinds, at the end of a run. Its state stays as it is.
  virtual std::vector<BodyTable> tables() { return {}; }
};

}  // namespace wakeloom
