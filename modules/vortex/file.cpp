#include "framework/core/errors.hpp"
#include "framework/files/checksum.hpp"
#include "framework/files/vorticity_file.hpp"
#include "framework/interfaces/vortex.hpp"
#include "framework/parameters/module.hpp"

namespace wakeloom::modules::vortex {
namespace {

struct FileParams {
  std::filesystem::path file;
  Vec3 offset;
  double scale{};

  void declare(Schema& schema) {
    schema.add(
        "file", file,
        {.help = "A run's fields/wake_NNNN.hdf, or a table of x, y, z and vorticity_x, _y, _z on an even grid."});
    schema.add("offset", offset,
               {.default_value = "[0, 0, 0]", .unit = Unit::length, .help = "Added to the positions."});
    schema.add("scale", scale, {.default_value = "1", .help = "Multiplies the vorticity."});
  }
};

// Keys' (1981) cubic, which passes through the nodes and keeps circulation and impulse.
double cubic_weight(double cells) {
  const double x = std::abs(cells);
  return x < 1 ? 1 + x * x * (1.5 * x - 2.5) : square(2 - x) * (1 - x) / 2;
}

SampledVorticity read_or_refuse(const std::filesystem::path& path) {
  try {
    return read_vorticity(path);
  } catch (const InputError& error) {
    throw KeyError("file", error.what());
  }
}

// Zero outside the file's nodes. A single layer of them stands for a flow that does not vary across it.
class FromFile final : public Vortex {
 public:
  explicit FromFile(const FileParams& params) : samples_(read_or_refuse(params.file)), scale_(params.scale) {
    InputLedger::note(std::as_bytes(std::span(samples_.values)));
    samples_.origin += params.offset;
  }

  // With a node at the centre, where a wake of this vortex alone puts one too.
  [[nodiscard]] Bounds bounds() const override {
    Bounds bounds;
    for (int axis = 0; axis < 3; ++axis) {
      const int half = samples_.shape[axis] / 2;
      const double reach = half == 0 ? infinity : (half + 2) * samples_.spacing[axis];
      bounds.min[axis] = samples_.origin[axis] + half * samples_.spacing[axis] - reach;
      bounds.max[axis] = samples_.origin[axis] + half * samples_.spacing[axis] + reach;
    }
    return bounds;
  }

  // So that the automatic cells are the file's finest.
  [[nodiscard]] double core_radius() const override {
    double finest = infinity;
    for (int axis = 0; axis < 3; ++axis) {
      if (samples_.shape[axis] > 1) finest = std::min(finest, samples_.spacing[axis]);
    }
    return 4 * finest;
  }

  void add_vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    for (std::size_t index = 0; index < points.size(); ++index) vorticity[index] += scale_ * at(points[index]);
  }

 private:
  [[nodiscard]] Vec3 at(const Vec3& point) const {
    const Box all{{}, samples_.shape};
    Box stencil = all;
    Vec3 cells;
    for (int axis = 0; axis < 3; ++axis) {
      if (samples_.shape[axis] == 1) continue;
      cells[axis] =
          std::clamp((point[axis] - samples_.origin[axis]) / samples_.spacing[axis], -9.0, all.high[axis] + 9.0);
      // On a node, rounding must not leak vorticity to the empty ones around it.
      const bool on_node = std::abs(cells[axis] - std::round(cells[axis])) < 1e-6;
      stencil.low[axis] = static_cast<int>(on_node ? std::round(cells[axis]) : std::floor(cells[axis]) - 1);
      stencil.high[axis] = stencil.low[axis] + (on_node ? 1 : 4);
    }
    Vec3 sum;
    for_each_node(overlap(stencil, all), [&](const Node& node) {
      const auto& value = samples_.values[all.offset(node)];
      sum += cubic_weight(cells.x - node[0]) * cubic_weight(cells.y - node[1]) * cubic_weight(cells.z - node[2]) *
             Vec3{value[0], value[1], value[2]};
    });
    return sum;
  }

  SampledVorticity samples_;
  double scale_;
};

}  // namespace

Module file() {
  return describe<Vortex, FromFile, FileParams>("file", "Vorticity on a grid, from an earlier run or a table.");
}

}  // namespace wakeloom::modules::vortex
