#pragma once

#include <optional>

#include "framework/interfaces/device.hpp"
#include "framework/interfaces/poisson.hpp"
#include "framework/mesh/remesher.hpp"
#include "framework/mesh/slabs.hpp"
#include "framework/mesh/transfer.hpp"
#include "framework/mesh/vorticity_rate.hpp"

namespace wakeloom {

// Where a wake's particles and fields lie, and all the bulk work on them. This class works on the host, over however
// many ranks, each of which has its slab of every field and the particles that it made. DeviceDomain works on a device.
//
// A register's positions count as Quantity::velocity, and its strengths as Quantity::vorticity.
class Domain {
 public:
  Domain(double cell_size, const Boundaries& boundaries, Ranks& ranks = Ranks::alone())
      : cell_size_(cell_size), slabs_(boundaries, ranks) {}
  Domain(const Domain&) = delete;
  Domain& operator=(const Domain&) = delete;
  virtual ~Domain() = default;

  [[nodiscard]] double cell_size() const { return cell_size_; }
  [[nodiscard]] const Boundaries& boundaries() const { return slabs_.boundaries(); }
  [[nodiscard]] Slabs& slabs() { return slabs_; }
  [[nodiscard]] Ranks& ranks() const { return slabs_.ranks(); }
  // Null on the host.
  [[nodiscard]] virtual Accelerator* device() const { return nullptr; }

  // Work space for kernels.
  [[nodiscard]] Buffer<Real>& scratch() { return scratch_; }
  [[nodiscard]] Buffer<Real>& results() { return results_; }

  // Before the host reads values, or changes them.
  void bring(const Field& field) const;
  void bring(const Particles& particles) const;
  void take(Field& field) const;

  // With any solver, for a result that the host will read.
  void solve_for_host(PoissonSolver& solver, const Field& vorticity, Solution solution, Field& result) const;

  // As in Transfer. The box is that of all ranks' particles.
  virtual Box locate(Transfer& transfer, const Particles& particles);
  // Each particle's velocity counts by its share of a cell.
  virtual void deposit(Transfer& transfer, const Particles& particles, Register source, Quantity quantity,
                       const Box& box, Field& density);
  // Strengths are the field times the particle's volume, and velocities are scale * field + shift.
  virtual void interpolate(const Transfer& transfer, const Field& field, Quantity quantity, Particles& particles,
                           Register target, double scale = 1, const Vec3& shift = {});

  // The particles' rate register, from both fields.
  virtual void interpolate_rates(const Transfer& transfer, const Field& velocity, const Vec3& shift, const Field& rate,
                                 Particles& particles);

  // At a few points that every rank has on its host: located ones, into their rate register, or any, given in cells.
  virtual void find_velocities(const Transfer& transfer, const Field& velocity, Particles& points, const Vec3& shift);
  [[nodiscard]] virtual std::vector<std::optional<Vec3>> sample(const Field& velocity, const Weights& weights,
                                                                std::span<const Vec3> cells);

  virtual void combine(Particles& particles, Register target, std::initializer_list<Term> terms);

  // A term may be a slab, or a small field of which every rank has all.
  virtual void add_up(const Box& box, std::span<const Field* const> terms, Field& sum);

  virtual Stiffness find_rate(VorticityRate& method, const RateFields& fields, Field& rate);

  // This is when particles pass from rank to rank.
  virtual void make_particles(Remesher& remesher, const Field& vorticity, const Box& limits, Particles& particles);

 private:
  double cell_size_;
  Slabs slabs_;
  Buffer<Real> scratch_;
  Buffer<Real> results_;
};

// Lets a solver of the host serve fields on a device, or a caller on the host use any solver.
class HostSolver final : public PoissonSolver {
 public:
  HostSolver(std::shared_ptr<PoissonSolver> solver, const Domain& domain)
      : solver_(std::move(solver)), domain_(domain) {}

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    domain_.solve_for_host(*solver_, vorticity, solution, result);
  }

 private:
  std::shared_ptr<PoissonSolver> solver_;
  const Domain& domain_;
};

}  // namespace wakeloom
