#pragma once

#include <fmt/format.h>
#include "framework/core/errors.hpp"
#include "framework/interfaces/analysis.hpp"
#include "framework/parameters/schema.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom::modules::output {

// The keys that choose the steps which an analysis looks at.
struct WindowParams {
  std::optional<double> average;
  std::optional<double> every;

  void declare(Schema& schema) {
    schema.add(
        "average", average,
        {.default_value = "auto",
         .unit = Unit::time,
         .range = positive,
         .help = "The last stretch of the run that counts. auto is time.average, a revolution, or the last step."});
    schema.add("every", every,
               {.default_value = "step", .unit = Unit::time, .range = positive, .help = "The time between samples."});
  }
};

// An analysis of the last stretch of a run.
class Windowed : public Analysis {
 public:
  explicit Windowed(const WindowParams& params) : params_(params) {}

  void attach(const RunView& run) override {
    run_ = run;
    const double revolution = run.bodies->empty() ? 0 : run.bodies->front().body->traits().revolution.value_or(0);
    window_ = params_.average.value_or(run.average.value_or(std::min(revolution, *run.end)));
  }

  [[nodiscard]] double window() const override { return window_; }

  void record(const FlowField* flow) final {
    const Clock& clock = *run_.clock;
    const double left = *run_.end - clock.time > 1e-6 * clock.length ? *run_.end - clock.time : 0;
    const double inside = std::min(clock.length, window() - left);
    // Counted from the end, so that the last step is always among them.
    const auto periods = [&](double time) { return std::ceil(time / params_.every.value_or(1) - 1e-6); };
    const bool due = !params_.every || periods(left + clock.length) > periods(left);
    if (left > 0 && (inside < 1e-6 * clock.length || !due)) return;
    first_sample_ = std::min(first_sample_, clock.time);
    sample(flow, params_.every || window() == 0 ? 1 : inside);
  }

  // A restart to a later end moves the window. Samples from before its new start are dropped if all are, and otherwise
  // cannot be told from the rest.
  void keep(Archive& archive) final {
    double start = *run_.end - window();
    const double wanted = start;
    archive(start, first_sample_);
    keep_samples(archive);
    if (!archive.restores() || std::abs(wanted - start) <= 1e-6 * run_.clock->length) return;
    if (wanted >= run_.clock->time - 1e-6 * run_.clock->length) {
      forget_samples();
      first_sample_ = infinity;
    } else {
      run_.log->warn("output.analyses", fmt::format("an analysis was to start at t = {:.5g} s, before the restart, and "
                                                    "holds the samples from {:.5g} s on instead",
                                                    wanted, std::min(first_sample_, run_.clock->time)));
    }
  }

 protected:
  virtual void keep_samples(Archive& /*archive*/) {}
  virtual void forget_samples() {}

  // The weight is this step's in a time average.
  virtual void sample(const FlowField* flow, double weight) = 0;

  [[nodiscard]] const RunView& run() const { return run_; }

  // With the inflow.
  [[nodiscard]] std::vector<Vec3> velocity_at(const FlowField& flow, std::span<const Vec3> points) const {
    std::vector<Vec3> velocity(points.size());
    std::vector<Vec3> inflow(points.size());
    flow.induced_velocity(points, velocity);
    run_.inflow->velocity(points, run_.clock->time, inflow);
    for (std::size_t index = 0; index < points.size(); ++index) velocity[index] += inflow[index];
    return velocity;
  }

 private:
  WindowParams params_;
  RunView run_;
  double window_ = 0;
  double first_sample_ = infinity;  // s
};

// The key that chooses a body.
struct BodyParams {
  std::string body;

  void declare(Schema& schema) {
    schema.add("body", body, {.default_value = "''", .help = "Its name; by default, the first."});
  }

  // These throw KeyError.
  [[nodiscard]] const BodyState& find(const RunView& run) const {
    for (const BodyState& state : *run.bodies) {
      if (body.empty() || state.name == body) return state;
    }
    throw KeyError("body", body.empty() ? "this analysis needs a body, and there is none" : "no body has this name");
  }
  [[nodiscard]] const BodyState& find_rotor(const RunView& run) const {
    if (find(run).body->traits().layout != BodyTraits::Layout::axial_rotor) {
      throw KeyError("body", "this analysis needs a rotor or a propeller");
    }
    return find(run);
  }
};

// Of blade 1, in degrees; 0 for a wing.
inline double azimuth_of(const BodyState& state) {
  const auto found = std::ranges::find(state.totals, "azimuth", &Figure::name);
  return found != state.totals.end() ? found->value.value_or(0) : 0;
}

// The mean and the fluctuation of the velocity at one point.
class Statistics {
 public:
  // Welford's update, which keeps a small fluctuation of a large mean.
  void add(const Vec3& velocity, double weight) {
    weight_ += weight;
    const Vec3 before = velocity - mean_;
    mean_ += weight / weight_ * before;
    for (int axis = 0; axis < 3; ++axis) squares_[axis] += weight * before[axis] * (velocity - mean_)[axis];
  }

  [[nodiscard]] bool empty() const { return weight_ == 0; }
  [[nodiscard]] const Vec3& mean() const { return mean_; }
  [[nodiscard]] double deviation(int axis) const { return std::sqrt(std::max(0.0, squares_[axis]) / weight_); }

  // sqrt(2 k / 3) over the undisturbed wind (m/s) or, without one, over the mean speed.
  [[nodiscard]] double intensity(double wind) const {
    const double speed = wind > 0 ? wind : norm(mean_);
    return speed > 0 ? std::hypot(deviation(0), deviation(1), deviation(2)) / std::sqrt(3.0) / speed : 0;
  }

 private:
  double weight_ = 0;
  Vec3 mean_;
  Vec3 squares_;
};

}  // namespace wakeloom::modules::output
