#include "framework/parameters/module.hpp"
#include "modules/output/window.hpp"

namespace wakeloom::modules::output {
namespace {

struct SampleParams : WindowParams {
  std::optional<int> phases;
  bool series{};

  void declare(Schema& schema) {
    WindowParams::declare(schema);
    schema.add("phases", phases,
               {.default_value = "none",
                .range = {1, 720},
                .help = "Also averages at so many azimuths of the first rotor, in NAME.phases.csv."});
    schema.add("series", series, {.default_value = "false", .help = "Also writes each sample, in NAME.series.csv."});
  }
};

struct PointsParams : SampleParams {
  std::vector<Vec3> at;

  void declare(Schema& schema) {
    schema.add("at", at, {.unit = Unit::length, .help = "The points."});
    SampleParams::declare(schema);
  }

  [[nodiscard]] std::vector<Vec3> points() const {
    if (at.empty()) throw KeyError("at", "needs at least one point");
    return at;
  }
};

struct LineParams : SampleParams {
  Vec3 from;
  Vec3 to;
  int count{};

  void declare(Schema& schema) {
    schema.add("from", from, {.unit = Unit::length, .help = "One end."});
    schema.add("to", to, {.unit = Unit::length, .help = "The other."});
    schema.add("points", count, {.default_value = "101", .range = {2, 1e5}, .help = "Evenly spaced."});
    SampleParams::declare(schema);
  }

  [[nodiscard]] std::vector<Vec3> points() const {
    std::vector<Vec3> all(count);
    for (int index = 0; index < count; ++index) all[index] = lerp(from, to, index / (count - 1.0));
    return all;
  }
};

struct PlaneParams : SampleParams {
  Vec3 corner;
  Vec3 along;
  Vec3 sideways;
  double spacing{};

  void declare(Schema& schema) {
    schema.add("corner", corner, {.unit = Unit::length, .help = "Of a parallelogram."});
    schema.add("along", along, {.unit = Unit::length, .help = "One edge from there, along which the rows run."});
    schema.add("across", sideways, {.unit = Unit::length, .help = "The other edge."});
    schema.add("spacing", spacing,
               {.default_value = "D/16", .unit = Unit::length, .range = positive, .help = "Between points, at most."});
    SampleParams::declare(schema);
  }

  [[nodiscard]] std::vector<Vec3> points() const {
    if (norm(cross(along, sideways)) == 0) throw KeyError("across", "must not be zero, or parallel to along");
    const double columns = std::max(1.0, std::ceil(norm(along) / spacing - 1e-6));
    const double rows = std::max(1.0, std::ceil(norm(sideways) / spacing - 1e-6));
    if (rows * columns > 1e6) throw KeyError("spacing", "gives over a million points; widen it");
    std::vector<Vec3> all;
    for (int row = 0; row <= rows; ++row) {
      for (int column = 0; column <= columns; ++column)
        all.push_back(corner + column / columns * along + row / rows * sideways);
    }
    return all;
  }
};

// Time and phase averages of the velocity at fixed points.
class Samples final : public Windowed {
 public:
  template <class Params>
  explicit Samples(const Params& params)
      : Windowed(params), phases_(params.phases.value_or(0)), series_(params.series), points_(params.points()) {}

  void attach(const RunView& run) override {
    Windowed::attach(run);
    const auto turns = [](const BodyState& state) { return state.body->traits().revolution.has_value(); };
    if (const auto found = std::ranges::find_if(*run.bodies, turns); found != run.bodies->end()) rotor_ = &*found;
    if (phases_ > 0 && rotor_ == nullptr) throw KeyError("phases", "needs a rotor that turns");
  }

  [[nodiscard]] std::vector<Vec3> points() const override { return points_; }
  // Each also becomes a row of text.
  [[nodiscard]] double bytes() const override {
    return static_cast<double>((1 + phases_) * points_.size()) * (sizeof(Statistics) + 200);
  }

  void open(ResultFolder& folder, const std::string& stem) override {
    folder_ = &folder;
    stem_ = stem;
    statistics_.resize((1 + phases_) * points_.size());
    if (series_) series_file_ = folder.table(stem + ".series.csv", {"time", "x", "y", "z", "u", "v", "w"});
  }

  void close() override {
    std::vector<std::string> columns{"x", "y", "z", "u", "v", "w", "u_rms", "v_rms", "w_rms", "turbulence_intensity"};
    CsvText means(columns);
    columns.insert(columns.begin(), "azimuth");
    CsvText phases(columns);
    for (std::size_t index = 0; index < statistics_.size(); ++index) {
      const Statistics& found = statistics_[index];
      if (found.empty()) continue;
      const std::size_t set = index / points_.size();
      const Vec3& point = points_[index % points_.size()];
      const std::array row{set == 0 ? 0 : 360.0 * static_cast<double>(set - 1) / static_cast<double>(phases_),
                           point.x,
                           point.y,
                           point.z,
                           found.mean().x,
                           found.mean().y,
                           found.mean().z,
                           found.deviation(0),
                           found.deviation(1),
                           found.deviation(2),
                           found.intensity(norm(found.wind(*run().inflow, point)))};
      (set == 0 ? means : phases).add_row(std::span(row).subspan(set == 0 ? 1 : 0));
    }
    folder_->write(stem_ + ".csv", means.text());
    if (phases_ > 0) folder_->write(stem_ + ".phases.csv", phases.text());
  }

 private:
  void keep_samples(Archive& archive) override { archive("statistics", statistics_); }
  void forget_samples() override { std::ranges::fill(statistics_, Statistics{}); }
  bool drop_samples_before(double /*time*/) override { return false; }

  void sample(const FlowField* flow, double weight) override {
    const std::vector<Vec3> velocity = velocity_at(*flow, points_);
    const std::vector<Vec3> wind = wind_at(points_);
    const std::size_t phase =
        phases_ == 0
            ? 0
            : static_cast<std::size_t>(std::lround(azimuth_of(*rotor_) / 360 * static_cast<double>(phases_) + 1e-6)) %
                  phases_;
    for (std::size_t index = 0; index < points_.size(); ++index) {
      const Vec3& point = points_[index];
      statistics_[index].add(velocity[index], wind[index], weight);
      if (phases_ > 0) statistics_[(1 + phase) * points_.size() + index].add(velocity[index], wind[index], weight);
      if (series_)
        series_file_.add_row(std::array{run().clock->time, point.x, point.y, point.z, velocity[index].x,
                                        velocity[index].y, velocity[index].z});
    }
  }

  std::size_t phases_;
  bool series_;
  std::vector<Vec3> points_;
  const BodyState* rotor_ = nullptr;
  ResultFolder* folder_ = nullptr;
  std::string stem_;
  std::vector<Statistics> statistics_;  // over all time, and then of each phase
  CsvFile series_file_;
};

}  // namespace

Module points() {
  return describe<Analysis, Samples, PointsParams>("points", "The mean velocity and its fluctuation at some points.");
}
Module line() {
  return describe<Analysis, Samples, LineParams>("line", "The mean velocity and its fluctuation along a line.");
}
Module plane() {
  return describe<Analysis, Samples, PlaneParams>("plane", "The mean velocity and its fluctuation on a plane.");
}

}  // namespace wakeloom::modules::output
