#include <map>

#include "framework/parameters/module.hpp"
#include "modules/output/window.hpp"

namespace wakeloom::modules::output {
namespace {

struct TipVorticesParams : BodyParams, WindowParams {
  Vec3 direction;
  double length{};
  double spacing{};

  void declare(Schema& schema) {
    BodyParams::declare(schema);
    schema.add(
        "direction", direction,
        {.default_value = "[0, 0, 1]", .help = "From the shaft towards the half plane that the vortices cross."});
    schema.add(
        "length", length,
        {.default_value = "1 D", .unit = Unit::length, .range = positive, .help = "Of that plane, along the shaft."});
    schema.add("spacing", spacing,
               {.default_value = "D/100",
                .unit = Unit::length,
                .range = positive,
                .help = "Between its points; a third of a core radius or less."});
    WindowParams::declare(schema);
  }
};

// Finds the vortices in a plane through the shaft, from 0.7 to 1.4 radii, by a watershed: each point belongs to the
// peak of vorticity that steepest ascent reaches. A basin's integral is its vortex's circulation. The core radius is
// that of a Gaussian with the same peak.
class TipVortices final : public Windowed {
 public:
  explicit TipVortices(const TipVorticesParams& params) : Windowed(params), params_(params) {}

  void attach(const RunView& run) override {
    Windowed::attach(run);
    rotor_ = &params_.find_rotor(run);
    if (!rotor_->body->traits().revolution) throw KeyError("body", "this analysis needs a rotor that turns");
    const SweptVolume& volume = rotor_->body->traits().volume;
    if (norm(across(params_.direction, volume.axis)) < 1e-9)
      throw KeyError("direction", "must not lie along the shaft");
    outwards_ = normalised(across(params_.direction, volume.axis));
    const double columns = params_.length / params_.spacing;
    const double rows = 0.7 * volume.radius / params_.spacing;
    if (std::min(rows, columns) < 4 || rows * columns > 1e6)
      throw KeyError("spacing", "must give at least 4 points each way, and at most a million");
    plane_ = {{0, 0, 0}, {static_cast<int>(columns) + 1, static_cast<int>(rows) + 1, 1}};
    for_each_node(plane_, [&](const Node& node) {
      points_.push_back(volume.centre + x_of(node) * volume.axis + radius_of(node) * outwards_);
    });
  }

  [[nodiscard]] std::vector<Vec3> points() const override { return points_; }
  [[nodiscard]] bool needs_fine_cells() const override { return true; }

  void open(ResultFolder& folder, const std::string& stem) override {
    file_ = folder.table(stem + ".csv", {"time", "azimuth", "x", "r", "circulation", "core_radius"});
  }

 private:
  struct Basin {
    double circulation = 0;
    // The zeroth and first moments of the vorticity above half the peak, for its centroid.
    double weight = 0;
    double x_moment = 0;
    double radius_moment = 0;
  };

  [[nodiscard]] double x_of(const Node& node) const { return params_.spacing * node[0]; }
  [[nodiscard]] double radius_of(const Node& node) const {
    return 0.7 * rotor_->body->traits().volume.radius + params_.spacing * node[1];
  }

  [[nodiscard]] Box inner() const { return {{1, 1, 0}, {plane_.high[0] - 1, plane_.high[1] - 1, 1}}; }

  // With the sign of the plane's net circulation.
  [[nodiscard]] std::vector<double> vorticity_of(const std::vector<Vec3>& velocity) const {
    std::vector<double> vorticity(velocity.size());
    double net = 0;
    for_each_node(inner(), [&](const Node& node) {
      const Index at = plane_.offset(node);
      const Index row = plane_.size(0);
      vorticity[at] = (dot(velocity[at + 1] - velocity[at - 1], outwards_) -
                       dot(velocity[at + row] - velocity[at - row], rotor_->body->traits().volume.axis)) /
                      (2 * params_.spacing);
      net += vorticity[at];
    });
    for (double& value : vorticity) value = net < 0 ? -value : value;
    return vorticity;
  }

  [[nodiscard]] Node peak_above(Node node, const std::vector<double>& vorticity) const {
    for (Node from{-1, -1, -1}; from != node;) {
      from = node;
      for_each_node(overlap(Box{from, {from[0] + 1, from[1] + 1, 1}}.grown(1), plane_), [&](const Node& other) {
        if (vorticity[plane_.offset(other)] > vorticity[plane_.offset(node)]) node = other;
      });
    }
    return node;
  }

  void sample(const FlowField* flow, double /*weight*/) override {
    const std::vector<double> vorticity = vorticity_of(velocity_at(*flow, points_));
    std::map<Node, Basin> basins;
    double strongest = 0;
    for_each_node(inner(), [&](const Node& node) {
      const double value = vorticity[plane_.offset(node)];
      if (value <= 0) return;
      const Node peak = peak_above(node, vorticity);
      Basin& basin = basins[peak];
      basin.circulation += value * square(params_.spacing);
      const double weight = std::max(0.0, value - vorticity[plane_.offset(peak)] / 2);
      basin.weight += weight;
      basin.x_moment += weight * x_of(node);
      basin.radius_moment += weight * radius_of(node);
      strongest = std::max(strongest, basin.circulation);
    });
    for (const auto& [peak, basin] : basins) {
      const bool cut = peak[0] <= 1 || peak[1] <= 1 || peak[0] >= plane_.high[0] - 2 || peak[1] >= plane_.high[1] - 2;
      if (cut || basin.circulation < strongest / 4) continue;
      file_.add_row(std::array{run().clock->time, azimuth_of(*rotor_), basin.x_moment / basin.weight,
                               basin.radius_moment / basin.weight, basin.circulation,
                               std::sqrt(basin.circulation / (pi * vorticity[plane_.offset(peak)]))});
    }
  }

  TipVorticesParams params_;
  const BodyState* rotor_ = nullptr;
  Vec3 outwards_;
  Box plane_;
  std::vector<Vec3> points_;
  CsvFile file_;
};

}  // namespace

Module tip_vortices() {
  return describe<Analysis, TipVortices, TipVorticesParams>(
      "tip_vortices", "The position, circulation and core size of the tip vortices that cross a plane.");
}

}  // namespace wakeloom::modules::output
