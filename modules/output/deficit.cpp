#include "framework/parameters/module.hpp"
#include "modules/output/wind_frame.hpp"

namespace wakeloom::modules::output {
namespace {

// The mean flow on squares of two diameters across the wind. The deficit is 1 - u / U.
class Deficit final : public Windowed {
 public:
  explicit Deficit(const PlanesParams& params) : Windowed(params), params_(params), planes_(params.planes()) {}

  void attach(const RunView& run) override {
    Windowed::attach(run);
    const BodyState& body = params_.find(run);
    const WindFrame frame(body);
    downwind_ = frame.x;
    cell_ = body.body->traits().diameter / points_per_diameter;
    for (int plane = 1; plane <= planes_; ++plane) {
      for_each_node(nodes, [&](const Node& node) {
        points_.push_back(frame.point({plane * params_.spacing, cell_ * node[0], cell_ * node[1]}));
      });
    }
    statistics_.resize(points_.size());
  }

  [[nodiscard]] std::vector<Vec3> points() const override { return points_; }
  void open(ResultFolder& folder, const std::string& stem) override {
    folder_ = &folder;
    stem_ = stem;
  }

  void close() override {
    CsvText planes(
        {"distance", "mean_deficit", "peak_deficit", "centre_y", "centre_z", "wake_diameter", "turbulence_intensity"});
    CsvText profiles(
        {"distance", "offset", "deficit_y", "deficit_z", "turbulence_intensity_y", "turbulence_intensity_z"});
    for (int plane = 0; plane < planes_ && !statistics_.front().empty(); ++plane) {
      planes.add_row(summarise(plane));
      for (int step = -points_per_diameter; step <= points_per_diameter; ++step) {
        const auto [deficit_y, intensity_y] = at(plane, {step, 0, 0});
        const auto [deficit_z, intensity_z] = at(plane, {0, step, 0});
        profiles.add_row(
            std::array{(plane + 1) * params_.spacing, step * cell_, deficit_y, deficit_z, intensity_y, intensity_z});
      }
    }
    folder_->write(stem_ + ".csv", planes.text());
    folder_->write(stem_ + ".profiles.csv", profiles.text());
  }

 private:
  static constexpr int points_per_diameter = 16;
  static constexpr Box nodes{{-points_per_diameter, -points_per_diameter, 0},
                             {points_per_diameter + 1, points_per_diameter + 1, 1}};

  void keep_samples(Archive& archive) override { archive("statistics", statistics_); }
  void forget_samples() override { std::ranges::fill(statistics_, Statistics{}); }
  bool drop_samples_before(double /*time*/) override { return false; }

  void sample(const FlowField* flow, double weight) override {
    const std::vector<Vec3> velocity = velocity_at(*flow, points_);
    const std::vector<Vec3> wind = wind_at(points_);
    for (std::size_t index = 0; index < points_.size(); ++index)
      statistics_[index].add(velocity[index], wind[index], weight);
  }

  // The deficit and the turbulence intensity.
  [[nodiscard]] std::pair<double, double> at(int plane, const Node& node) const {
    const Index index = plane * nodes.count() + nodes.offset(node);
    const double wind = dot(statistics_[index].wind(*run().inflow, points_[index]), downwind_);
    return {wind > 0 ? 1 - dot(statistics_[index].mean(), downwind_) / wind : 0, statistics_[index].intensity(wind)};
  }

  // Means are over the disc straight behind the body. The centre is weighted by the square of the deficit, so that the
  // weak flow around the wake hardly counts, and the diameter is that of the area with over half the peak.
  [[nodiscard]] std::array<double, 7> summarise(int plane) const {
    double peak = 0;
    double disc_area = 0;  // in cells
    double disc_deficit = 0;
    double disc_intensity = 0;
    double total_weight = 0;
    std::array<double, 2> centre{};  // m, sideways and upwards
    for_each_node(nodes, [&](const Node& node) {
      const auto [deficit, intensity] = at(plane, node);
      peak = std::max(peak, deficit);
      const double on_disc = std::clamp((points_per_diameter + 1) / 2.0 - std::hypot(node[0], node[1]), 0.0, 1.0);
      disc_area += on_disc;
      disc_deficit += on_disc * deficit;
      disc_intensity += on_disc * intensity;
      const double weight = square(std::max(0.0, deficit));
      total_weight += weight;
      for (std::size_t axis = 0; axis < 2; ++axis) centre[axis] += weight * cell_ * node[axis];
    });
    double area = 0;
    for_each_node(nodes, [&](const Node& node) { area += at(plane, node).first > peak / 2 ? square(cell_) : 0; });
    for (double& coordinate : centre) coordinate = total_weight > 0 ? coordinate / total_weight : 0;
    return {(plane + 1) * params_.spacing, disc_deficit / disc_area,  peak, centre[0], centre[1],
            std::sqrt(4 * area / pi),      disc_intensity / disc_area};
  }

  PlanesParams params_;
  int planes_;
  Vec3 downwind_;
  double cell_ = 0;  // m
  std::vector<Vec3> points_;
  std::vector<Statistics> statistics_;
  ResultFolder* folder_ = nullptr;
  std::string stem_;
};

}  // namespace

Module deficit() {
  return describe<Analysis, Deficit, PlanesParams>(
      "deficit", "The wake's mean deficit, centre and width by distance, and its profiles.");
}

}  // namespace wakeloom::modules::output
