#include "framework/backend/host/host_mesh.hpp"
#include "framework/mesh/sample.hpp"

namespace wakeloom {
namespace {

template <class Visit>
void for_each_particle(const Points& points, const Visit& visit) {
  parallel_for(points.groups(), [&](std::size_t group) {
    for (std::size_t index = points.group_starts[group]; index < points.group_starts[group + 1]; ++index) {
      visit(index, get(points.positions, index));
    }
  });
}

double share_left(double progress) { return progress <= 0 ? 1 : square(std::cos(pi / 2 * progress)); }

}  // namespace

Box HostMesh::locate(Transfer& transfer, const Particles& particles) { return transfer.locate(particles.points()); }

void HostMesh::deposit(Transfer& transfer, const Particles& particles, Register source, Quantity quantity,
                       const Box& box, Field& density) {
  transfer.deposit(quantity == Quantity::velocity ? particles.positions(source) : particles.strengths(source), box,
                   density, quantity);
}

void HostMesh::interpolate(const Transfer& transfer, const Field& field, Quantity quantity, Particles& particles,
                           Register target, double scale, const Vec3& shift) {
  if (quantity == Quantity::vorticity) return transfer.interpolate_strengths(field, particles.write_strengths(target));
  transfer.interpolate(field, quantity, particles.write_positions(target), scale, shift);
}

void HostMesh::interpolate_rates(const Transfer& transfer, const Field& velocity, const Vec3& shift, const Field& rate,
                                 Particles& particles) {
  transfer.interpolate_rates(velocity, shift, rate, particles);
}

void HostMesh::find_velocities(const Transfer& transfer, const Field& velocity, Particles& points, const Vec3& shift) {
  transfer.interpolate(velocity, Quantity::velocity, points.write_positions(rate_register), 1, shift);
}

std::vector<std::optional<Vec3>> HostMesh::sample(const Field& velocity, std::span<const Vec3> cells) {
  std::vector<std::optional<Vec3>> samples(cells.size());
  for (std::size_t index = 0; index < cells.size(); ++index)
    samples[index] = wakeloom::sample(velocity, weights(), cells[index], boundaries());
  return samples;
}

void HostMesh::sample_vorticity(const Field& vorticity, std::span<const Vec3> cells, std::span<Vec3> values) {
  for (std::size_t index = 0; index < cells.size(); ++index)
    values[index] = wakeloom::sample_vorticity(vorticity, weights(), cells[index], boundaries());
}

void HostMesh::make_particles(Remesher& remesher, const Field& vorticity, const Box& limits, Particles& particles) {
  remesher.make_particles(vorticity, limits, particles, slabs());
}

void HostMesh::combine(Particles& particles, Register target, std::initializer_list<Term> terms) {
  particles.state().combine(target, terms);
}

void HostMesh::find_progress(const OutflowZone& zone, const Particles& particles, Buffer<Real>& progress) {
  progress.reset(particles.size());
  for_each_particle(particles.points(), [&](std::size_t index, const Vec3& position) {
    progress[index] = static_cast<Real>(zone.progress(position));
  });
}

void HostMesh::fade(const OutflowZone& zone, const Buffer<Real>& before, Particles& particles) {
  const auto strengths = particles.write_strengths();
  for_each_particle(particles.points(), [&](std::size_t index, const Vec3& position) {
    const double now = zone.progress(position);
    if (now <= 0 || now <= before[index]) return;
    set(strengths, index, (now >= 1 ? 0 : share_left(now) / share_left(before[index])) * get(strengths, index));
  });
}

}  // namespace wakeloom
