#include "modules/inflow/wind_box.hpp"
#include <fmt/format.h>
#include <bit>
#include "framework/core/buffer.hpp"
#include "framework/core/errors.hpp"
#include "framework/core/memory_limit.hpp"
#include "framework/files/checksum.hpp"

namespace wakeloom::modules::inflow {
namespace {

static_assert(std::endian::native == std::endian::little);

// Two neighbouring nodes along an axis, and the second one's weight.
struct LinearWeights {
  std::size_t first = 0;
  std::size_t second = 0;
  float share = 0;
};

LinearWeights linear_weights(double index, std::size_t count, bool periodic) {
  const auto last = static_cast<double>(count - 1);
  if (count == 1 || !std::isfinite(index)) return {};
  if (index < 0 || index > last) {
    const double period = periodic ? last + 1 : 2 * last;
    index = std::clamp(index - period * std::floor(index / period), 0.0, period);
    if (!periodic && index > last) index = period - index;
  }
  const std::size_t first = std::min(static_cast<std::size_t>(index), count - 1);
  return {first, first + 1 == count ? 0 : first + 1, static_cast<float>(index - static_cast<double>(first))};
}

}  // namespace

void WindBox::allocate(const Shape& shape) {
  double bytes = sizeof(Value);
  for (const std::size_t count : shape.counts) bytes *= static_cast<double>(count);
  if (bytes > MemoryLimit::bytes()) {
    throw InputError(fmt::format(
        "this wind needs {:.3g} GB, and limits.memory is {:.3g} GB; raise that, or use a shorter or coarser wind",
        bytes / 1e9, MemoryLimit::bytes() / 1e9));
  }
  shape_ = shape;
  values_.assign(shape.counts[0] * shape.counts[1] * shape.counts[2], {});
}

void WindBox::place(const Vec3& origin, double direction, Log* log) {
  origin_ = origin;
  axes_ = WindAxes(direction);
  const auto length = [&](int axis) { return shape_.spacing[axis] * static_cast<double>(shape_.counts[axis] - 1); };
  outside_.prepare(log, "inflow.box",
                   fmt::format("the blades or the wake reached beyond the wind's box of {:.4g} by {:.4g} m, where its "
                               "turbulence was mirrored",
                               length(1), length(2)));
  ended_.prepare(log, "inflow.time",
                 fmt::format("the run outlasted the {:.4g} s of the wind's file, which was then {}",
                             length(0) / shape_.speed, shape_.periodic ? "repeated" : "played backwards"));
}

void WindBox::add(std::span<const Vec3> points, double time, std::span<Vec3> velocity) const {
  const auto [planes, columns, layers] = shape_.counts;
  const double passed = shape_.speed * time + (shape_.periodic ? 0 : shape_.corner.x);  // m, at the origin
  if (passed > shape_.spacing.x * static_cast<double>(shape_.periodic ? planes : planes - 1) * (1 + 1e-6))
    ended_.raise();
  for (std::size_t index = 0; index < points.size(); ++index) {
    const Vec3 arm = axes_.from_case(points[index] - origin_) - shape_.corner;
    const double column = arm.y / shape_.spacing.y;
    const double layer = arm.z / shape_.spacing.z;
    constexpr double rounding = 1e-4;
    if (std::min(column, layer) < -rounding || column > static_cast<double>(columns - 1) + rounding ||
        layer > static_cast<double>(layers - 1) + rounding)
      outside_.raise();
    const LinearWeights x = linear_weights((shape_.speed * time - arm.x) / shape_.spacing.x, planes, shape_.periodic);
    const LinearWeights y = linear_weights(column, columns, false);
    const LinearWeights z = linear_weights(layer, layers, false);
    Value sum{};
    const auto add_line = [&](std::size_t at_y, std::size_t at_z, float weight) {
      const Value* line = &values_[(at_z * shape_.counts[1] + at_y) * shape_.counts[0]];
      for (std::size_t axis = 0; axis < 3; ++axis)
        sum[axis] += weight * (line[x.first][axis] + x.share * (line[x.second][axis] - line[x.first][axis]));
    };
    add_line(y.first, z.first, (1 - y.share) * (1 - z.share));
    add_line(y.second, z.first, y.share * (1 - z.share));
    add_line(y.first, z.second, (1 - y.share) * z.share);
    add_line(y.second, z.second, y.share * z.share);
    velocity[index] += axes_.to_case({sum[0], sum[1], sum[2]});
  }
}

BinaryFile::BinaryFile(std::filesystem::path path) : path_(std::move(path)) {
  if (!std::filesystem::is_regular_file(path_)) fail("this is not a file");
  stream_.open(path_, std::ios::binary);
  if (!stream_) fail("cannot be read; check its permissions");
}

void BinaryFile::fail(const std::string& message) const {
  throw InputError(fmt::format("{}: {}", path_.string(), message));
}

void BinaryFile::read_bytes(std::span<std::byte> bytes) {
  if (!stream_.read(reinterpret_cast<char*>(bytes.data()), static_cast<std::streamsize>(bytes.size())))
    fail("the file ends early");
  InputLedger::note(bytes);
}

}  // namespace wakeloom::modules::inflow
