#include "framework/backend/opencl/launch.hpp"

#include <fmt/format.h>

#include "framework/core/errors.hpp"
#include "framework/mesh/differences.hpp"

namespace wakeloom {

DeviceProgram& field_program(Accelerator& device, const std::string& file, const std::string& definitions) {
  return device.program(fmt::format("{}{}{}{}", device_source("tiles.cl"), device_source("stencils.cl"), definitions,
                                    device_source(file)));
}

std::string difference_definitions(int order) {
  return fmt::format(
      "#define ORDER {}\n__constant Real first_weights[] = {{{:.9e}f}};\n"
      "__constant Real second_weights[] = {{{:.9e}f}};\n",
      order, fmt::join(first_weights(order), "f, "), fmt::join(second_weights(order), "f, "));
}

void check_count(Index count) {
  if (count <= std::numeric_limits<int>::max()) return;
  throw InputError("device: the wake has outgrown the kernels' 32-bit counts; use larger cells, or device: cpu");
}

Launch& Launch::whole(Index value) {
  check_count(value);
  return add(std::as_bytes(std::span<const int>(std::array{static_cast<int>(value)})), false);
}

Launch& Launch::real(double value) {
  return add(std::as_bytes(std::span<const float>(std::array{static_cast<float>(value)})), false);
}

Launch& Launch::vector(const Vec3& value) {
  const std::array parts{static_cast<float>(value.x), static_cast<float>(value.y), static_cast<float>(value.z), 0.0F};
  return add(std::as_bytes(std::span(parts)), false);
}

Launch& Launch::add(std::span<const std::byte> bytes, bool table) {
  arguments_.push_back({{bytes.begin(), bytes.end()}, table});
  return *this;
}

Launch& Launch::add(DeviceCopy& copy, std::span<const std::byte> values, bool reads, bool writes) {
  device_.reserve(copy, values.size());
  if (reads && copy.valid == DeviceCopy::Valid::host) {
    if (!values.empty()) device_.upload(values, copy);
    copy.valid = DeviceCopy::Valid::both;
  }
  if (writes) copy.valid = DeviceCopy::Valid::device;
  arguments_.push_back({{}, false, &copy});
  return *this;
}

// See Field in tiles.cl.
Launch& Launch::describe(const Field& field, const Boundaries& boundaries) {
  std::vector<int> table;
  append_box(field.box(), table);
  append_box(tiles_over(field.box()), table);
  table.push_back(static_cast<int>(field.used().size()));
  for (int axis = 0; axis < 3; ++axis) {
    const bool open = boundaries.low[axis] == Face::open && boundaries.high[axis] == Face::open;
    const auto [start, length] = boundaries.period(axis);
    table.insert(table.end(),
                 {start, open ? 0 : length, boundaries.periodic(axis), boundaries.low[axis] == Face::antisymmetric,
                  boundaries.high[axis] == Face::antisymmetric});
  }
  for (const Box& nodes : field.used()) append_box(nodes, table);
  table.insert(table.end(), field.tile_numbers().begin(), field.tile_numbers().end());
  return this->table(table);
}

void Launch::run(std::size_t groups, std::size_t group_size) {
  if (groups == 0) return;
  device_.launch(program_, kernel_, arguments_, groups, group_size > 0 ? group_size : device_.traits().group_size);
  ++device_.record().kernel_launches;
}

void Launch::run_items(std::size_t items) {
  constexpr std::size_t group_size = 128;
  run((items + group_size - 1) / group_size, group_size);
}

std::span<const Real> Launch::run_for_results(std::size_t groups, std::size_t each, Buffer<Real>& results) {
  results.reset(groups * each);
  writes(results).run(groups);
  device_.copy_to_host(results);
  return results.span();
}

void Launch::run_on_blocks(std::size_t tiles, int components, int ghosts, Buffer<Real>& scratch) {
  const std::size_t batch = std::min(tiles, device_.traits().busy_groups);
  const Index stride = (cube(Index{tile_size} + Index{2} * ghosts) + 31) / 32 * 32;
  scratch.reset(batch * components * stride);
  writes(scratch).whole(stride).whole(components);
  for (std::size_t first = 0; first < tiles; first += batch) {
    whole(static_cast<Index>(first)).run(std::min(batch, tiles - first));
    arguments_.pop_back();
  }
}

}  // namespace wakeloom
