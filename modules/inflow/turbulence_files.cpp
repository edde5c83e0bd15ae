#include <fmt/format.h>
#include <cstdint>
#include "framework/core/errors.hpp"
#include "framework/parameters/module.hpp"
#include "modules/inflow/bladed_wind.hpp"
#include "modules/inflow/wind_box.hpp"

namespace wakeloom::modules::inflow {
namespace {

void declare_origin(Schema& schema, std::optional<Vec3>& origin) {
  schema.add(
      "origin", origin,
      {.default_value = "auto",
       .unit = Unit::length,
       .help = "The point of the ground under the box's middle, where the file's time is the run's. auto is "
               "the base of the reference body's tower, as in InflowWind, or the point under a body without one."});
}

Vec3 tower_base(const InflowSite& site) {
  const Vec3 place = site.foot.value_or(site.centre);
  return {place.x, place.y, site.ground.value_or(0)};
}

double read_bts(const std::filesystem::path& path, WindBox& box) {
  BinaryFile file(path);
  constexpr double header_bytes = 70;
  const auto id = file.bytes() < header_bytes ? 0 : file.read<std::int16_t>(1)[0];
  if (id == -99) file.fail("this is a Bladed-style .wnd file; use the inflow bladed");
  if (id != 7 && id != 8) file.fail("this is no TurbSim .bts file; have TurbSim write one with WrADFF");
  const auto counts = file.read<std::int32_t>(4);  // along z, along y, on the tower, and in time
  const auto grid = file.read<float>(6);           // dz, dy, dt, the hub's speed and height, and the lowest height
  const auto scales = file.read<float>(6);         // each component's slope and offset
  const auto text = file.read<std::int32_t>(1)[0];
  const auto finite = [](float value) { return std::isfinite(value); };
  if (std::min({counts[0], counts[1], counts[3]}) < 1 || counts[2] < 0 || text < 0 ||
      !std::ranges::all_of(grid, finite) || !std::ranges::all_of(scales, finite) ||
      std::min({grid[0], grid[1], grid[2], grid[3]}) <= 0 ||
      std::min({std::abs(scales[0]), std::abs(scales[2]), std::abs(scales[4])}) < 1e-3 ||
      grid[5] + grid[0] == grid[5]) {
    file.fail("its header is damaged: sizes, spacings, the speed and the scales must be above zero");
  }
  const double needed = header_bytes + text + 6 * (static_cast<double>(counts[0]) * counts[1] + counts[2]) * counts[3];
  if (needed > file.bytes())
    file.fail(fmt::format("its header promises {:.4g} bytes, and it has {:.4g}; it is damaged or cut short", needed,
                          file.bytes()));
  file.read<char>(text);
  const auto [layers, columns, tower, planes] =
      std::array<std::size_t, 4>{static_cast<std::size_t>(counts[0]), static_cast<std::size_t>(counts[1]),
                                 static_cast<std::size_t>(counts[2]), static_cast<std::size_t>(counts[3])};
  // A box that is not periodic starts half its width downwind, so that a yawed rotor lies in it from the start.
  const double half_width = static_cast<double>(columns - 1) * grid[1] / 2;
  box.allocate({{planes, columns, layers},
                {double{grid[2]} * grid[3], grid[1], grid[0]},
                {id == 7 ? half_width : 0, -half_width, grid[5]},
                grid[3],
                id == 8});
  for (std::size_t plane = 0; plane < planes; ++plane) {
    const auto raw = file.read<std::int16_t>(3 * (layers * columns + tower));
    for (std::size_t index = 0; index < 3 * layers * columns; ++index) {
      const std::size_t axis = index % 3;
      box.at(plane, index / 3 % columns, index / 3 / columns)[axis] =
          (static_cast<float>(raw[index]) - scales[2 * axis + 1]) / scales[2 * axis];
    }
  }
  return 0;
}

struct FullFieldParams {
  std::filesystem::path file;
  WindDirection direction;
  std::optional<Vec3> origin;

  void declare_file(Schema& schema, const char* help) {
    schema.add("file", file, {.help = help});
    direction.declare(schema);
    declare_origin(schema, origin);
  }
};

struct TurbSimParams : FullFieldParams {
  static constexpr auto read = read_bts;
  void declare(Schema& schema) { declare_file(schema, "A .bts file. Its points along the tower are not used."); }
};

struct BladedWindParams : FullFieldParams {
  static constexpr auto read = read_bladed_wind;
  void declare(Schema& schema) {
    declare_file(schema,
                 "A binary .wnd file with TurbSim's .sum file beside it, or InflowWind's scaling file for one from "
                 "Bladed itself.");
  }
};

// A box that holds its own mean. Each height's is taken out of it, so that it is held above and below the box rather
// than mirrored.
class FullField final : public Inflow {
 public:
  template <class Params>
  explicit FullField(const Params& params) : params_(params) {
    try {
      direction_ = params.direction.angle() + Params::read(params.file, box_);
    } catch (const InputError& error) {
      throw KeyError("file", error.what());
    }
    axes_ = WindAxes(direction_);
    separate_means();
  }

  void attach(const InflowSite& site) override {
    origin_ = params_.origin.value_or(tower_base(site));
    if (site.centre.z <= origin_.z) {
      throw KeyError(
          "", fmt::format("the file's heights start from the ground at z = {} m, and the reference body's centre is "
                          "not above it; raise its position, or lower the origin",
                          origin_.z));
    }
    box_.place(origin_, direction_, site.log);
  }

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    background(points, time, velocity);
    box_.add(points, time, velocity);
  }

  void background(std::span<const Vec3> points, double /*time*/, std::span<Vec3> result) const override {
    for (std::size_t index = 0; index < points.size(); ++index) {
      result[index] = index > 0 && points[index].z == points[index - 1].z ? result[index - 1] : mean(points[index]);
    }
  }

  [[nodiscard]] Vec3 mean(const Vec3& point) const override {
    const double height = point.z - origin_.z;
    return axes_.to_case({means_[0].at(height), means_[1].at(height), means_[2].at(height)});
  }

  [[nodiscard]] bool uniform() const override { return false; }
  [[nodiscard]] double bytes() const override { return box_.bytes(); }

 private:
  void separate_means() {
    const WindBox::Shape& shape = box_.shape();
    const std::size_t size = shape.counts[0] * shape.counts[1];
    for (std::size_t layer = 0; layer < shape.counts[2]; ++layer) {
      const auto values = box_.values().subspan(layer * size, size);
      for (std::size_t axis = 0; axis < 3; ++axis) {
        double mean = 0;
        for (const WindBox::Value& value : values) mean += value[axis] / static_cast<double>(size);
        // A mean upflow stays with the turbulence, so that the wake's direction is level.
        if (axis == 2) mean = 0;
        for (WindBox::Value& value : values) value[axis] -= static_cast<float>(mean);
        means_[axis].add(shape.corner.z + static_cast<double>(layer) * shape.spacing.z, mean);
      }
    }
  }

  FullFieldParams params_;
  double direction_ = 0;  // rad
  WindAxes axes_{0};
  Vec3 origin_;
  WindBox box_;
  std::array<Curve, 3> means_;  // m/s, by height
};

struct MannParams : ProfileParams {
  std::array<std::filesystem::path, 3> files;
  Vec3 points;
  Vec3 spacing;
  std::optional<double> intensity;
  Vec3 scale;
  bool reverse{};
  std::optional<Vec3> origin;

  void declare(Schema& schema) {
    schema.add("u", files[0],
               {.help = "The file of this component: 32-bit floats, with z fastest, then y from + to -, then x."});
    schema.add("v", files[1], {.default_value = "none", .help = "Likewise."});
    schema.add("w", files[2], {.default_value = "none", .help = "Likewise."});
    schema.add("points", points, {.range = {1, 1e8}, .help = "Along each axis."});
    schema.add(
        "spacing", spacing,
        {.unit = Unit::length, .range = positive, .help = "Between them. The box is centred on the reference height."});
    declare_with_laws(schema);
    schema.add("intensity", intensity,
               {.default_value = "none",
                .range = {0, 1},
                .help = "Scales all components alike, so that the deviation of u is this share of the speed."});
    schema.add("scale", scale, {.default_value = "[1, 1, 1]", .help = "A further factor for each component."});
    schema.add("reverse", reverse,
               {.default_value = "true",
                .help = "Whether the last plane arrives first and v changes sign, as a box from DTU's generators "
                        "needs. false plays it as InflowWind does, and suits TurbSim's HAWC files."});
    declare_origin(schema, origin);
  }
};

class Mann final : public Profile {
 public:
  explicit Mann(const MannParams& params) : Profile(params), params_(params) {
    WindBox::Shape shape{{}, params.spacing, {}, params.speed, true};
    for (int axis = 0; axis < 3; ++axis) {
      if (params.points[axis] != std::floor(params.points[axis])) throw KeyError("points", "must be whole numbers");
      shape.counts[axis] = static_cast<std::size_t>(params.points[axis]);
      if (axis > 0) shape.corner[axis] = -(params.points[axis] - 1) * params.spacing[axis] / 2;
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      try {
        if (!params.files[axis].empty()) read(shape, axis);
      } catch (const InputError& error) {
        throw KeyError(std::string(1, "uvw"[axis]), error.what());
      }
    }
    rescale();
  }

  void attach(const InflowSite& site) override {
    Profile::attach(site);
    const Vec3 foot = params_.origin.value_or(tower_base(site));
    box_.place(foot + Vec3{0, 0, heights().reference()}, params_.direction.angle(), site.log);
  }

  void velocity(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const override {
    background(points, time, velocity);
    box_.add(points, time, velocity);
  }

  [[nodiscard]] bool uniform() const override { return false; }
  [[nodiscard]] double bytes() const override { return box_.bytes(); }
  [[nodiscard]] bool steady() const override { return false; }

 private:
  void read(const WindBox::Shape& shape, std::size_t axis) {
    BinaryFile file(params_.files[axis]);
    const double needed = params_.points.x * params_.points.y * params_.points.z;
    if (file.bytes() != 4 * needed)
      file.fail(fmt::format("holds {:.0f} values, and the key points makes {:.0f}", file.bytes() / 4, needed));
    if (axis == 0) box_.allocate(shape);
    const auto [planes, columns, layers] = shape.counts;
    // The generators' indices run along u, v and w. So the last plane lies furthest downwind, and laying the columns
    // from +y to -y is a mirror image, which is free of divergence only with the opposite v.
    const float sign = params_.reverse && axis == 1 ? -1 : 1;
    for (std::size_t plane = 0; plane < planes; ++plane) {
      const auto values = file.read<float>(columns * layers);
      for (std::size_t index = 0; index < values.size(); ++index) {
        if (!(std::abs(values[index]) < 1e6))
          file.fail("holds values that are no speeds; it must be of little-endian 32-bit floats");
        box_.at(params_.reverse ? planes - 1 - plane : plane, columns - 1 - index / layers, index % layers)[axis] =
            sign * values[index];
      }
    }
  }

  void rescale() {
    double factor = 1;
    if (params_.intensity) {
      const auto count = static_cast<double>(box_.values().size());
      double mean = 0;
      double variance = 0;
      for (const WindBox::Value& value : box_.values()) mean += value[0] / count;
      for (const WindBox::Value& value : box_.values()) variance += square(value[0] - mean) / count;
      if (variance == 0) throw KeyError("intensity", "the file of u has no fluctuation to scale");
      factor = *params_.intensity * params_.speed / std::sqrt(variance);
    }
    for (WindBox::Value& value : box_.values()) {
      for (int axis = 0; axis < 3; ++axis) value[axis] *= static_cast<float>(factor * params_.scale[axis]);
    }
  }

  MannParams params_;
  WindBox box_;
};

}  // namespace

Module turbsim() {
  return describe<Inflow, FullField, TurbSimParams>("turbsim", "A turbulent wind from TurbSim, with its own mean.");
}
Module bladed() {
  return describe<Inflow, FullField, BladedWindParams>("bladed",
                                                       "A turbulent wind in Bladed's format, with its own mean.");
}
Module mann() { return describe<Inflow, Mann, MannParams>("mann", "A Mann box in HAWC2's format, on a mean profile."); }

}  // namespace wakeloom::modules::inflow
