#include "framework/backend/opencl/device_check.hpp"

#include <fmt/format.h>

#include "framework/backend/host/host_mesh.hpp"
#include "framework/backend/opencl/opencl_mesh.hpp"
#include "framework/core/errors.hpp"
#include "framework/filaments/segments.hpp"
#include "framework/summation/gaussian_kernel.hpp"

namespace wakeloom {
namespace {

// In cells. It is tilted and open, and crosses the faces of tiles.
void make_test_arc(Particles& particles) {
  const auto point = [](int corner) {
    return Vec3{0.3 * corner - 3, 6 * std::cos(corner / 4.0), 5 * std::sin(corner / 4.0)};
  };
  std::vector<Segment> segments;
  segments.reserve(20);
  for (int corner = 0; corner < 20; ++corner) segments.push_back({point(corner), point(corner + 1), 1, 1});
  to_particles(segments, 0.5, particles);
}

// At each particle: its velocity, and the gradient of the vorticity's divergence.
std::vector<Vec3> test_flow(MeshBackend& backend, const std::shared_ptr<const Fft>& fft) {
  Particles particles(2);
  make_test_arc(particles);
  Transfer transfer(backend.weights(), 1);
  Field vorticity;
  Field velocity;
  Field gradient;
  const Box box = backend.locate(transfer, particles);
  backend.deposit(transfer, particles, value_register, Quantity::vorticity, box, vorticity);
  backend.gradient_of_divergence(vorticity, 4, {}, gradient);
  velocity.reset(box);
  const GaussianKernel kernel(2, 1.5);
  backend.convolution(fft, kernel)->solve(vorticity, Solution::velocity, velocity);
  backend.interpolate_rates(transfer, velocity, {}, gradient, particles);
  backend.copy_to_host(particles);
  std::vector<Vec3> values;
  for (std::size_t index = 0; index < particles.size(); ++index)
    values.insert(values.end(),
                  {get(particles.positions(rate_register), index), get(particles.strengths(rate_register), index)});
  return values;
}

}  // namespace

void check_against_host(Backend& backend, const Weights& weights, const std::shared_ptr<const Fft>& fft) {
  Accelerator& device = *backend.device();
  const Accelerator::Record before = device.record();
  const MeshGeometry unit{1, {}, weights};
  HostMesh host(unit);
  OpenClMesh own(unit, backend);
  const std::vector<Vec3> expected = test_flow(host, fft);
  const std::vector<Vec3> found = test_flow(own, fft);
  device.record() = before;
  double error = 0;
  double size = 0;
  for (std::size_t index = 0; index < expected.size(); ++index) {
    error += square(norm(found[index] - expected[index]));
    size += square(norm(expected[index]));
  }
  constexpr double tolerance = 1e-4;  // a hundred times the rounding
  if (error <= square(tolerance) * size) return;
  throw KeyError("device", fmt::format("{} differs from the host by {:.2g} on a test flow, so its results would be "
                                       "wrong; update its driver, or use device: cpu",
                                       device.traits().name, std::sqrt(error / size)));
}

}  // namespace wakeloom
