#include "framework/files/vorticity_file.hpp"

#include <fmt/format.h>

#include "framework/core/buffer.hpp"
#include "framework/core/errors.hpp"
#include "framework/core/memory_limit.hpp"
#include "framework/files/checksum.hpp"
#include "framework/files/hdf5.hpp"
#include "framework/files/table.hpp"

namespace wakeloom {
namespace {

using hdf5::checked;
using hdf5::Handle;
using hdf5::read_attribute;

void allocate(const std::filesystem::path& path, const std::array<double, 3>& shape, SampledVorticity& samples) {
  const double nodes = shape[0] * shape[1] * shape[2];
  if (nodes < 1 || std::ranges::max(shape) > 1e6 || 24 * nodes > MemoryLimit::bytes()) {
    throw InputError(
        fmt::format("{}: a grid of {} nodes cannot be held in memory; resample the vorticity, or raise limits.memory",
                    path.string(), fmt::join(shape, " x ")));
  }
  for (int axis = 0; axis < 3; ++axis) samples.shape[axis] = static_cast<int>(shape[axis]);
  samples.values.resize(static_cast<std::size_t>(nodes));
}

SampledVorticity read_image(const std::filesystem::path& path) {
  const Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  const Handle root(H5Gopen2(file.id(), "VTKHDF", H5P_DEFAULT));
  const auto extent = read_attribute<6>(root, "WholeExtent");
  const auto origin = read_attribute<3>(root, "Origin");
  const auto spacing = read_attribute<3>(root, "Spacing");
  if (read_attribute<9>(root, "Direction") != std::array<double, 9>{1, 0, 0, 0, 1, 0, 0, 0, 1}) {
    throw InputError(fmt::format("{}: the image is turned against the axes; resample it", path.string()));
  }
  SampledVorticity samples;
  allocate(path, {extent[1] - extent[0] + 1, extent[3] - extent[2] + 1, extent[5] - extent[4] + 1}, samples);
  for (int axis = 0; axis < 3; ++axis) {
    samples.origin[axis] = origin[axis] + extent[2 * axis] * spacing[axis];
    samples.spacing[axis] = samples.shape[axis] > 1 ? spacing[axis] : 0;
    checked(std::isfinite(samples.origin[axis]) && (samples.shape[axis] == 1 || spacing[axis] > 0) ? 0 : -1);
  }
  const Handle array(H5Dopen2(root.id(), "PointData/vorticity", H5P_DEFAULT));
  checked(H5Sget_simple_extent_npoints(Handle(H5Dget_space(array.id())).id()) == 3 * std::ssize(samples.values) ? 0
                                                                                                                : -1);
  checked(H5Dread(array.id(), H5T_NATIVE_FLOAT, H5S_ALL, H5S_ALL, H5P_DEFAULT, samples.values.data()));
  InputLedger::note(std::as_bytes(std::span(samples.values)));
  const std::array grid{samples.origin, samples.spacing};
  InputLedger::note(std::as_bytes(std::span(grid)));
  return samples;
}

struct Ruler {
  double first = 0;
  double spacing = 0;
  double nodes = 1;
};

// Saved positions are rounded, so the median gap only counts the steps between neighbours. The smallest gap would
// let one stray point pass for a finer grid that is mostly empty.
Ruler find_ruler(const Table& table, std::size_t column) {
  std::vector<double> places(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) places[row] = table.number(row, column);
  std::ranges::sort(places);
  const double length = places.back() - places.front();
  std::vector<double> gaps;
  gaps.reserve(places.size());
  for (std::size_t next = 1; next < places.size(); ++next) {
    if (places[next] - places[next - 1] > 1e-5 * length) gaps.push_back(places[next] - places[next - 1]);
  }
  std::ranges::sort(gaps);
  const double gap = gaps.empty() ? 0 : gaps[(gaps.size() - 1) / 2];
  Ruler ruler{places.front()};
  for (std::size_t next = 1; next < places.size() && length > 0; ++next) {
    ruler.nodes += std::round((places[next] - places[next - 1]) / gap);
  }
  if (length > 0) ruler.spacing = length / (ruler.nodes - 1);
  return ruler;
}

SampledVorticity read_table(const std::filesystem::path& path) {
  std::vector<Column> columns;
  columns.reserve(6);
  for (int axis = 0; axis < 3; ++axis) {
    columns.push_back({{{"xyz"[axis]}, fmt::format("points:{}", axis)}, Column::Holds::length, axis < 2});
  }
  for (int axis = 0; axis < 3; ++axis) {
    const char letter = "xyz"[axis];
    columns.push_back(
        {{fmt::format("vorticity_{}", letter), fmt::format("omega{}", letter), fmt::format("vorticity:{}", axis)},
         Column::Holds::rate,
         false});
  }
  const TextFile file(path);
  const Table table(file, columns);
  const bool planar = !table.has(2) && !table.has(3) && !table.has(4);
  if (!table.has(5) || (!planar && !(table.has(3) && table.has(4)))) {
    file.fail("the header needs vorticity_x, vorticity_y and vorticity_z or, in a plane without z, only the last");
  }
  const std::array rulers{find_ruler(table, 0), find_ruler(table, 1), find_ruler(table, 2)};
  if (rulers[0].nodes * rulers[1].nodes * rulers[2].nodes > 1e3 * static_cast<double>(table.rows()) + 1e6) {
    file.fail("the points do not lie on an evenly spaced grid; resample the vorticity to one");
  }
  SampledVorticity samples{{rulers[0].first, rulers[1].first, rulers[2].first},
                           {rulers[0].spacing, rulers[1].spacing, rulers[2].spacing},
                           {},
                           {}};
  allocate(path, {rulers[0].nodes, rulers[1].nodes, rulers[2].nodes}, samples);
  std::vector<bool> given(samples.values.size());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    Node node{};
    for (int axis = 0; axis < 3; ++axis) {
      if (samples.shape[axis] == 1) continue;
      const double place = (table.number(row, axis) - samples.origin[axis]) / samples.spacing[axis];
      node[axis] = static_cast<int>(std::lround(place));
      if (std::abs(place - node[axis]) < 0.05) continue;
      file.fail(table.line(row),
                fmt::format("{} is not on an evenly spaced grid; resample the vorticity to one", "xyz"[axis]));
    }
    const auto offset = static_cast<std::size_t>(Box{{}, samples.shape}.offset(node));
    if (given[offset]) file.fail(table.line(row), "an earlier row has the same position; keep one");
    given[offset] = true;
    for (int axis = 0; axis < 3; ++axis) samples.values[offset][axis] = static_cast<float>(table.number(row, 3 + axis));
  }
  return samples;
}

SampledVorticity read_either(const std::filesystem::path& path) {
  const hdf5::Session session;
  if (H5Fis_hdf5(path.c_str()) <= 0) return read_table(path);
  try {
    return read_image(path);
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error&) {
    throw InputError(
        fmt::format("{}: not a whole VTKHDF image with a point array named vorticity; use a run's "
                    "fields/wake_NNNN.hdf, or a table",
                    path.string()));
  }
}

}  // namespace

SampledVorticity read_vorticity(const std::filesystem::path& path) {
  SampledVorticity samples = read_either(path);
  if (samples.spacing == Vec3{}) throw InputError(fmt::format("{}: one point is no grid; give more", path.string()));
  const auto finite = [](const std::array<float, 3>& value) { return std::isfinite(value[0] + value[1] + value[2]); };
  if (!std::ranges::all_of(samples.values, finite)) {
    throw InputError(
        fmt::format("{}: the vorticity is not finite everywhere; fill its gaps with zeros", path.string()));
  }
  return samples;
}

}  // namespace wakeloom
