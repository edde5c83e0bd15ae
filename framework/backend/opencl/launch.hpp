#pragma once

#include <string>

#include "framework/fields/field.hpp"
#include "framework/fields/outflow_zone.hpp"
#include "framework/interfaces/device.hpp"

namespace wakeloom {

// A .cl file that the build has put into the library, by its name without the folder.
const char* device_source(const std::string& name);

// The kernels of a file that works on fields. `definitions` come before it, and after tiles.cl and stencils.cl.
DeviceProgram& field_program(Accelerator& device, const std::string& file, const std::string& definitions = "");

// Defines ORDER and the arrays first_weights and second_weights.
std::string difference_definitions(int order);

// Throws InputError if a kernel's int cannot hold it.
void check_count(Index count);

// Collects a kernel's arguments in their order, and keeps each buffer's two copies in step. The buffers
// must outlive it.
class Launch {
 public:
  Launch(Accelerator& device, DeviceProgram& program, const char* kernel)
      : device_(device), program_(program), kernel_(kernel) {}

  // An int, a float and a float3.
  Launch& whole(Index value);
  Launch& real(double value);
  Launch& vector(const Vec3& value);

  // The arguments OUTFLOW of a kernel.
  Launch& outflow(const OutflowZone& zone) {
    return vector(zone.direction)
        .real(zone.begin)
        .real(zone.end)
        .real(zone.length)
        .vector(zone.middle)
        .real(zone.radius)
        .vector(zone.flanks[0].normal)
        .real(zone.flanks[0].end)
        .vector(zone.flanks[1].normal)
        .real(zone.flanks[1].end);
  }

  // A few values for this launch alone.
  template <class T>
  Launch& table(const std::vector<T>& values) {
    return add(std::as_bytes(std::span(values)), true);
  }

  template <class T>
  Launch& reads(const Buffer<T>& buffer) {
    return add(buffer.device_copy(), buffer.bytes(), true, false);
  }
  template <class T>
  Launch& changes(const Buffer<T>& buffer) {
    return add(buffer.device_copy(), buffer.bytes(), true, true);
  }
  // Without regard to what the host has.
  template <class T>
  Launch& writes(const Buffer<T>& buffer) {
    return add(buffer.device_copy(), buffer.bytes(), false, true);
  }

  // Each is one FIELD(name) of the kernel.
  Launch& reads(const Field& field, const Boundaries& faces) { return reads(field.values()).describe(field, faces); }
  Launch& changes(Field& field, const Boundaries& faces) { return changes(field.values()).describe(field, faces); }
  Launch& writes(Field& field, const Boundaries& faces) { return writes(field.values()).describe(field, faces); }

  // By default in groups of the device's own size.
  void run(std::size_t groups, std::size_t group_size = 0);

  // One work-item for each, and perhaps some more.
  void run_items(std::size_t items);

  // Adds a last argument with so many floats for each group to write, and waits for them.
  std::span<const Real> run_for_results(std::size_t groups, std::size_t each, Buffer<Real>& results);

  // For a kernel that ends in BLOCKS, and gives each tile so many components of scratch with ghost layers.
  void run_on_blocks(std::size_t tiles, int components, int ghosts, Buffer<Real>& scratch);

 private:
  Launch& add(std::span<const std::byte> bytes, bool table);
  Launch& add(DeviceCopy& copy, std::span<const std::byte> values, bool reads, bool writes);
  Launch& describe(const Field& field, const Boundaries& boundaries);

  Accelerator& device_;
  DeviceProgram& program_;
  const char* kernel_;
  std::vector<Accelerator::Argument> arguments_;
};

// As the six ints that `box_at` reads.
inline void append_box(const Box& box, std::vector<int>& table) {
  table.insert(table.end(), {box.low[0], box.low[1], box.low[2], box.high[0], box.high[1], box.high[2]});
}

}  // namespace wakeloom
