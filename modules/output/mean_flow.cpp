#include "framework/parameters/module.hpp"
#include "framework/recording/vtkhdf.hpp"
#include "modules/output/wake_budgets.hpp"
#include "modules/output/wind_frame.hpp"

namespace wakeloom::modules::output {
namespace {

struct MeanFlowParams : BodyParams, WindowParams {
  double upwind{};
  double length{};
  double width{};
  double height{};
  double spacing{};

  void declare(Schema& schema) {
    BodyParams::declare(schema);
    const auto add = [&](const char* name, double& value, const char* otherwise, Range range, const char* help) {
      schema.add(name, value, {.default_value = otherwise, .unit = Unit::length, .range = range, .help = help});
    };
    add("upwind", upwind, "1 D", not_negative, "How far the box reaches ahead of the body.");
    add("length", length, "4 D", positive, "How far it reaches behind.");
    add("width", width, "3 D", positive, "Across the wind, around the body. The budgets need the whole wake within.");
    add("height", height, "3 D", positive, "Likewise. A ground cuts it off.");
    add("spacing", spacing, "D/10", positive, "Between points.");
    WindowParams::declare(schema);
  }
};

class MeanFlowAnalysis final : public Windowed {
 public:
  explicit MeanFlowAnalysis(const MeanFlowParams& params) : Windowed(params), params_(params) {}

  // Across the wind, the points are the centres of cells that fill the box.
  void attach(const RunView& run) override {
    Windowed::attach(run);
    body_ = &params_.find(run);
    frame_ = WindFrame(*body_);
    const double spacing = params_.spacing;
    const double top = params_.height / 2;
    const double bottom = std::max(-top, run.ground.value_or(-infinity) - frame_.centre.z);
    const double ahead = std::floor(params_.upwind / spacing + 1e-6);
    const Vec3 counts{ahead + std::floor(params_.length / spacing + 1e-6) + 1, std::round(params_.width / spacing),
                      std::round((top - bottom) / spacing)};
    if (counts.x * counts.y * counts.z > 2e7) throw KeyError("spacing", "gives over 20 million points; widen it");
    if (std::min({counts.x - ahead, counts.y, counts.z}) < 3 || spacing > body_->body->traits().diameter / 2)
      throw KeyError("spacing", "must fit three times into each side of the box, and twice into the body; shorten it");
    mean_.grid = {{-ahead * spacing, (1 - counts.y) / 2 * spacing, bottom + spacing / 2}, spacing};
    mean_.nodes = {{}, {static_cast<int>(counts.x), static_cast<int>(counts.y), static_cast<int>(counts.z)}};
    mean_.on_ground = bottom > -top;
    for_each_node(mean_.nodes, [&](const Node& node) { points_.push_back(frame_.point(mean_.grid.position(node))); });
  }

  [[nodiscard]] std::vector<Vec3> points() const override { return points_; }
  [[nodiscard]] bool fills_volume() const override { return true; }
  // With the copies of the points and their velocities.
  [[nodiscard]] double bytes() const override {
    return static_cast<double>(points_.size()) * (2 * sizeof(VelocityMoments) + 10 * sizeof(Vec3));
  }

  void open(ResultFolder& folder, const std::string& stem) override {
    folder_ = &folder;
    stem_ = stem;
  }

  void close() override {
    const double radius = body_->body->traits().diameter / 2;
    folder_->write(stem_ + ".csv", wake_budgets(mean_, {body_->ambient.fluid.density, frame_.speed, radius, drag_}));
    if (!folder_->path().empty() && !mean_.flow.empty()) write_fields(folder_->path() / (stem_ + ".hdf"));
  }

 private:
  void keep_samples(Archive& archive) override {
    archive("weight", weight_)("drag", drag_)("flow", mean_.flow)("inflow", mean_.inflow);
  }
  void forget_samples() override {
    weight_ = drag_ = 0;
    mean_.flow.clear();
    mean_.inflow.clear();
  }
  bool drop_samples_before(double /*time*/) override { return false; }

  void sample(const FlowField* flow, double weight) override {
    weight_ += weight;
    const double share = weight / weight_;
    Vec3 force;
    for (std::size_t index = 0; index < body_->pose.sections.size(); ++index)
      force += body_->pose.sections[index].width * body_->loading.sections[index].force;
    if (body_->pose.sections.empty() && body_->body->traits().axial)
      force = value_of(body_->totals, "thrust") * body_->pose.volume.axis;
    drag_ += share * (dot(force, frame_.x) - drag_);

    std::vector<Vec3> induced(points_.size());
    std::vector<Vec3> inflow(points_.size());
    flow->induced_velocity(points_, induced);
    mean_.flow.resize(points_.size());
    mean_.inflow.resize(points_.size());
    const auto layer = static_cast<std::size_t>(mean_.nodes.strides()[2]);
    parallel_for(points_.size() / layer, [&](std::size_t z) {
      run().inflow->velocity(std::span(points_).subspan(z * layer, layer), run().clock->time,
                             std::span(inflow).subspan(z * layer, layer));
      for (std::size_t index = z * layer; index < (z + 1) * layer; ++index) {
        mean_.flow[index].add(frame_.local(inflow[index] + induced[index]), share);
        mean_.inflow[index].add(frame_.local(inflow[index]), share);
      }
    });
  }

  void write_fields(const std::filesystem::path& path) const {
    std::array arrays{ImageArray{"velocity", 3, {}}, ImageArray{"induced_velocity", 3, {}},
                      ImageArray{"reynolds_stress", 6, {}}, ImageArray{"turbulent_kinetic_energy", 1, {}}};
    const auto append = [&](std::size_t array, std::initializer_list<double> values) {
      for (const double value : values) arrays[array].values.push_back(static_cast<float>(value));
    };
    for (std::size_t index = 0; index < points_.size(); ++index) {
      const VelocityMoments& at = mean_.flow[index];
      const Vec3 induced = at.mean - mean_.inflow[index].mean;
      append(0, {at.mean.x, at.mean.y, at.mean.z});
      append(1, {induced.x, induced.y, induced.z});
      // In VTK's order for a symmetric tensor.
      append(2, {at.stress(0, 0), at.stress(1, 1), at.stress(2, 2), at.stress(0, 1), at.stress(1, 2), at.stress(0, 2)});
      append(3, {at.turbulent_energy()});
    }
    write_image(path, mean_.grid, mean_.nodes.shape(), arrays);
  }

  MeanFlowParams params_;
  const BodyState* body_ = nullptr;
  WindFrame frame_;
  std::vector<Vec3> points_;
  MeanFlow mean_;
  double weight_ = 0;
  double drag_ = 0;  // N
  ResultFolder* folder_ = nullptr;
  std::string stem_;
};

}  // namespace

Module mean_flow() {
  return describe<Analysis, MeanFlowAnalysis, MeanFlowParams>(
      "mean_flow", "The mean velocity and the Reynolds stresses in a box along the wind, and the wake's budgets.");
}

}  // namespace wakeloom::modules::output
