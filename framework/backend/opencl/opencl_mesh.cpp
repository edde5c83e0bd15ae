#include "framework/backend/opencl/opencl_mesh.hpp"

#include <fmt/format.h>

#include "framework/backend/opencl/device_check.hpp"
#include "framework/backend/opencl/launch.hpp"
#include "framework/backend/opencl/opencl_convolution.hpp"
#include "framework/core/errors.hpp"

namespace wakeloom {
namespace {

std::string mapping_definitions(const Weights& weights) {
  std::string rows;
  for (int node = 0; node < weights.width; ++node) {
    rows += fmt::format("{{{:.9e}f}},", fmt::join(std::span(weights.polynomial[node]).first(weights.width), "f, "));
  }
  return fmt::format("#define WIDTH {}\n__constant Real polynomial[WIDTH][WIDTH] = {{{}}};\n", weights.width, rows);
}

}  // namespace

OpenClMesh::OpenClMesh(const MeshGeometry& geometry, Backend& backend)
    : MeshBackend(geometry),
      backend_(backend),
      device_(*backend.device()),
      transfer_program_(field_program(device_, "transfer.cl", mapping_definitions(geometry.weights))),
      particle_program_(field_program(device_, "particles.cl")),
      field_program_(field_program(device_, "fields.cl")),
      level_program_(field_program(device_, "levels.cl")),
      sample_transfer_(geometry.weights, geometry.cell_size, geometry.boundaries) {}

DeviceProgram& OpenClMesh::difference_program(int order) {
  DeviceProgram*& program = difference_programs_[order];
  if (program == nullptr) program = &field_program(device_, "differences.cl", difference_definitions(order));
  return *program;
}

// The solver stores the doubled box, in a buffer for each component, on lengths about a tenth too long.
double OpenClMesh::host_bytes(const MeshEstimate& mesh) {
  const double cells = mesh.cells;
  double component = sizeof(Real) * cells;
  for (int axis = 0; axis < 3; ++axis) {
    const bool mirrored = boundaries().without_mirrors().low[axis] != boundaries().low[axis] ||
                          boundaries().without_mirrors().high[axis] != boundaries().high[axis];
    component *= (boundaries().closed(axis) ? 1 : 2.2) * (mirrored ? 2 : 1);
  }
  const double bytes = 3 * component + (mesh.bytes_per_cell - 6 * sizeof(Real)) * cells;
  const double longest = (boundaries().closed(0) ? 1 : 2) * mesh.cells_along_x / longest_device_line;
  const double counts = component / sizeof(Real) / std::numeric_limits<int>::max();
  if (longest > 1 || counts > 1) {
    throw KeyError("device", fmt::format("about {:.3g} cells, {:.0f} of them along x, are beyond {}; use a "
                                         "wake.cell_size of {:.3g} m or more, a shorter wake.length, or device: cpu",
                                         cells, mesh.cells_along_x,
                                         longest > 1 ? "the device's transforms" : "the kernels' 32-bit counts",
                                         1.05 * cell_size() * std::max(longest, std::cbrt(counts))));
  }
  const double excess = std::max(bytes / device_.traits().bytes, component / device_.traits().largest_buffer);
  if (excess <= 1) return MeshBackend::host_bytes(mesh);
  throw KeyError(
      "device",
      fmt::format("about {:.3g} cells would need {:.3g} GB of memory, {:.3g} GB of it in one piece, and {} has {:.3g} "
                  "GB, in pieces of at "
                  "most {:.3g} GB; use a wake.cell_size of {:.3g} m or more, a shorter wake.length, or device: cpu",
                  cells, bytes / 1e9, component / 1e9, device_.traits().name, device_.traits().bytes / 1e9,
                  device_.traits().largest_buffer / 1e9, 1.05 * cell_size() * std::cbrt(excess)));
}

std::unique_ptr<PoissonSolver> OpenClMesh::convolution(std::shared_ptr<const Fft> fft, const Kernel& kernel) {
  if (backend_.first_use_of_device()) check_against_host(backend_, weights(), fft);
  return opencl_convolution(device_, kernel, cell_size(), boundaries());
}

void OpenClMesh::copy_to_host(const Field& field) {
  if (device_.copy_to_host(field.values())) ++device_.record().field_copies;
}

void OpenClMesh::copy_to_host(const Particles& particles) {
  bool copied = false;
  for (Register index = 0; index < particles.state().registers(); ++index)
    copied |= device_.copy_to_host(particles.state().buffer(index));
  if (copied) ++device_.record().field_copies;
}

void OpenClMesh::move_to_host(Field& field) {
  copy_to_host(field);
  field.values().device_copy().valid = DeviceCopy::Valid::host;
}

}  // namespace wakeloom
