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
    schema.add("average", average,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = positive,
                .help = "The last stretch of the run that counts. auto is time.average, or as that would be chosen."});
    schema.add("every", every,
               {.default_value = "step", .unit = Unit::time, .range = positive, .help = "The time between samples."});
  }
};

// An analysis of the last stretch of a run.
class Windowed : public Analysis {
 public:
  explicit Windowed(const WindowParams& params) : params_(params) {}

  void attach(const RunView& run) override { run_ = run; }

  [[nodiscard]] double window() const override {
    return kept_start_ ? *run_.end - *kept_start_ : params_.average.value_or(run_.average.value_or(*run_.window));
  }

  void record(const FlowField* flow) final {
    const Clock& clock = *run_.clock;
    const double left = *run_.end - clock.time > 1e-6 * clock.length ? *run_.end - clock.time : 0;
    const double inside = std::min(clock.length, window() - left);
    if (inside < 1e-6 * clock.length && left > 0) return;
    if (!due(left)) return;
    first_sample_ = std::min(first_sample_, clock.time);
    sample(flow, params_.every || window() == 0 ? 1 : inside);
  }

  // A restart may move the window. Sums cannot be taken apart, so it then has to open after the checkpoint.
  void keep(Archive& archive) final {
    double start = *run_.end - window();
    const double wanted = start;
    bool pinned = kept_start_.has_value();
    archive("window_start", start)("first_sample_time", first_sample_)("start_is_fixed", pinned);
    keep_samples(archive);
    const double now = run_.clock->time;
    const double slack = 1e-6 * run_.clock->length;
    if (!archive.restores() || std::abs(wanted - start) <= slack) return;
    if (wanted >= now - slack) {
      forget_samples();
      first_sample_ = infinity;
    } else if (wanted > start && drop_samples_before(wanted + slack)) {
      first_sample_ = std::max(first_sample_, wanted);
    } else if (pinned) {
      kept_start_ = std::min(start, now);  // the summary gives this window
      if (!params_.average && !run_.average) return;
      run_.log->warn("output.analyses", fmt::format("an analysis was to start at t = {:.5g} s, before the restart, and "
                                                    "holds the samples from {:.5g} s on instead",
                                                    wanted, std::min(start, now)));
    } else {
      throw KeyError(
          "average",
          fmt::format("its window would now open at t = {:.6g} s, before the checkpoint, which has its samples "
                      "from {:.6g} s on; set this key to {:.12g} s to go on with those, or start a new run",
                      wanted, std::min(start, now), *run_.end - std::min(start, now)));
    }
  }

 protected:
  virtual void keep_samples(Archive& /*archive*/) {}
  virtual void forget_samples() {}
  // Returns false if it keeps only sums. Rows that have been written may stay, since each has its time.
  virtual bool drop_samples_before(double /*time*/) { return true; }

  // The weight is this step's in a time average.
  virtual void sample(const FlowField* flow, double weight) = 0;

  [[nodiscard]] bool kept_start() const { return kept_start_.has_value(); }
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

  // The wind without turbulence, to which deficits and intensities refer.
  [[nodiscard]] std::vector<Vec3> wind_at(std::span<const Vec3> points) const {
    std::vector<Vec3> wind(points.size());
    run_.inflow->background(points, run_.clock->time, wind);
    return wind;
  }

 private:
  // Counted from the end, so that the last step is always among the samples. A long automatic window keeps its start
  // when the end moves, and is counted from there. `left` is the time (s) to the end.
  [[nodiscard]] bool due(double left) const {
    if (!params_.every) return true;
    const double every = *params_.every;
    const double step = run_.clock->length;
    if (!params_.average && !run_.average && window() >= 4 * every)
      return std::floor((window() - left) / every + 1e-6) >
             std::floor(std::max(0.0, window() - left - step) / every + 1e-6);
    return left == 0 || std::ceil((left + step) / every - 1e-6) > std::ceil(left / every - 1e-6);
  }

  WindowParams params_;
  RunView run_;
  std::optional<double> kept_start_;  // s
  double first_sample_ = infinity;    // s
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
    if (!find(run).body->traits().axial || find(run).pose.blades == 0) {
      throw KeyError("body", "this analysis needs a rotor or a propeller");
    }
    return find(run);
  }
};

// Of blade 1, in degrees; 0 for a wing.
inline double azimuth_of(const BodyState& state) {
  const auto found = std::ranges::find(state.totals, "azimuth", &Metric::name);
  return found != state.totals.end() ? found->value.value_or(0) : 0;
}

// The mean and the fluctuation of the velocity at one point.
class Statistics {
 public:
  // Welford's (1962) update, which does not lose a small fluctuation of a large mean to rounding.
  void add(const Vec3& velocity, const Vec3& wind, double weight) {
    wind_weight_ += weight;
    wind_ += weight / wind_weight_ * (wind - wind_);
    weight_ += weight;
    const Vec3 before = velocity - mean_;
    mean_ += weight / weight_ * before;
    for (int axis = 0; axis < 3; ++axis) squares_[axis] += weight * before[axis] * (velocity - mean_)[axis];
  }

  [[nodiscard]] bool empty() const { return weight_ == 0; }
  [[nodiscard]] const Vec3& mean() const { return mean_; }
  // The mean undisturbed wind. Where a checkpoint lacks it, the inflow's mean stands in.
  [[nodiscard]] Vec3 wind(const Inflow& inflow, const Vec3& point) const {
    return wind_weight_ > 0 ? wind_ : inflow.mean(point);
  }
  [[nodiscard]] double deviation(int axis) const { return std::sqrt(std::max(0.0, squares_[axis]) / weight_); }

  // sqrt(2 k / 3) over the undisturbed wind (m/s) or, without one, over the mean speed.
  [[nodiscard]] double intensity(double wind) const {
    const double speed = wind > 0 ? wind : norm(mean_);
    return speed > 0 ? std::hypot(deviation(0), deviation(1), deviation(2)) / std::sqrt(3.0) / speed : 0;
  }

  void keep(Archive& archive) {
    archive("weight", weight_)("mean_velocity", mean_)("squared_deviations", squares_);
    archive.if_present("wind_weight", wind_weight_);
    archive.if_present("mean_wind", wind_);
  }

 private:
  double weight_ = 0;
  Vec3 mean_;
  Vec3 squares_;
  double wind_weight_ = 0;
  Vec3 wind_;
};

}  // namespace wakeloom::modules::output
