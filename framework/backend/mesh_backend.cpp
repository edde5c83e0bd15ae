#include "framework/backend/mesh_backend.hpp"

#include "framework/mesh/sample.hpp"

namespace wakeloom {

void Domain::bring(const Field& field) const {
  if (device() != nullptr && device()->bring(field.values())) ++device()->record().field_copies;
}

void Domain::bring(const Particles& particles) const {
  if (device() == nullptr) return;
  bool copied = false;
  for (Register index = 0; index < particles.state().registers(); ++index) {
    copied |= device()->bring(particles.state().buffer(index));
  }
  if (copied) ++device()->record().field_copies;
}

void Domain::take(Field& field) const {
  bring(field);
  field.values().twin().valid = Twin::Valid::host;
}

void Domain::solve_for_host(PoissonSolver& solver, const Field& vorticity, Solution solution, Field& result) const {
  bring(vorticity);
  result.values().twin().valid = Twin::Valid::host;
  solver.solve(vorticity, solution, result);
  bring(result);
}

Box Domain::locate(Transfer& transfer, const Particles& particles) {
  return ranks().reduce(transfer.locate(particles.points()), hull);
}

void Domain::deposit(Transfer& transfer, const Particles& particles, Register source, Quantity quantity, const Box& box,
                     Field& density) {
  transfer.deposit(quantity == Quantity::velocity ? particles.positions(source) : particles.strengths(source), box,
                   density, quantity);
  slabs_.collect(density);
}

void Domain::interpolate(const Transfer& transfer, const Field& field, Quantity quantity, Particles& particles,
                         Register target, double scale, const Vec3& shift) {
  slabs_.fetch(field, transfer.boxes());
  if (quantity == Quantity::vorticity) return transfer.interpolate_strengths(field, particles.write_strengths(target));
  transfer.interpolate(field, quantity, particles.write_positions(target), scale, shift);
}

void Domain::interpolate_rates(const Transfer& transfer, const Field& velocity, const Vec3& shift, const Field& rate,
                               Particles& particles) {
  slabs_.fetch(velocity, transfer.boxes());
  slabs_.fetch(rate, transfer.boxes());
  transfer.interpolate_rates(velocity, shift, rate, particles);
}

void Domain::find_velocities(const Transfer& transfer, const Field& velocity, Particles& points, const Vec3& shift) {
  slabs_.fetch(velocity, ranks().first() ? transfer.boxes() : std::span<const Box>());
  const Components<Real> values = points.write_positions(rate_register);
  if (ranks().first()) transfer.interpolate(velocity, Quantity::velocity, values, 1, shift);
  ranks().broadcast(std::span(values[0], 3 * points.stride()));
}

std::vector<std::optional<Vec3>> Domain::sample(const Field& velocity, const Weights& weights,
                                                std::span<const Vec3> cells) {
  std::vector<std::optional<Vec3>> samples(ranks().first() ? cells.size() : 0);
  if (ranks().several()) {
    std::vector<Box> stencils(samples.size());
    for (std::size_t index = 0; index < stencils.size(); ++index)
      stencils[index] = stencil_around(weights, cells[index]);
    slabs_.fetch(velocity, stencils);
  }
  for (std::size_t index = 0; index < samples.size(); ++index) {
    samples[index] = wakeloom::sample(velocity, weights, cells[index], boundaries());
  }
  samples.resize(cells.size());
  ranks().broadcast(std::span(samples));
  return samples;
}

void Domain::combine(Particles& particles, Register target, std::initializer_list<Term> terms) {
  particles.state().combine(target, terms);
}

void Domain::add_up(const Box& box, std::span<const Field* const> terms, Field& sum) {
  sum.assign_sum(box, terms);
  if (ranks().several()) sum.keep_tiles([&](const Node& tile) { return slabs_.owns(tile); });
}

Stiffness Domain::find_rate(VorticityRate& method, const RateFields& fields, Field& rate) {
  slabs_.fetch_around(fields.vorticity, fields.vorticity, method.ghosts());
  slabs_.fetch_around(fields.velocity, fields.vorticity, method.ghosts());
  if (&fields.induced != &fields.velocity) slabs_.fetch_around(fields.induced, fields.vorticity, method.ghosts());
  return ranks().reduce(method.evaluate(fields, rate), stiffer);
}

void Domain::make_particles(Remesher& remesher, const Field& vorticity, const Box& limits, Particles& particles) {
  remesher.make_particles(vorticity, limits, particles, slabs_);
}

}  // namespace wakeloom
