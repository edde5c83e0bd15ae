#pragma once

#include <functional>
#include <optional>

#include "framework/fields/outflow_zone.hpp"
#include "framework/interfaces/poisson.hpp"
#include "framework/mesh/moments.hpp"
#include "framework/mesh/refinement.hpp"
#include "framework/mesh/remesher.hpp"
#include "framework/mesh/shear.hpp"
#include "framework/mesh/slabs.hpp"
#include "framework/mesh/transfer.hpp"
#include "framework/mesh/vorticity_rate.hpp"

namespace wakeloom {

// What a mesh back end is made for.
struct MeshGeometry {
  double cell_size = 1;  // m
  Boundaries boundaries{};
  Weights weights{};  // of the mapping
};

// How large a mesh will grow.
struct MeshEstimate {
  double cells = 0;
  double cells_along_x = 0;
  double bytes_per_cell = 0;  // on the host, in one process
  int ghosts = 0;             // the widest stencil's layers
};

// The terms that a sheared inflow adds to the rate of vorticity.
struct ShearTerms {
  const Shear& shear;
  const Field& vorticity;
  const Field& induced;   // velocity
  const Field& velocity;  // with the inflow
  int order;              // of the differences
  double transposed;      // that form's share of the stretching
};

// The term curl(m u x W), by which a wake's velocity u displaces and stretches the vorticity W of a turbulent inflow.
// m = |u|^4 / (|u|^4 + weak_speed^4). Both curls are differences of fourth order.
struct TurbulenceTerm {
  static constexpr int order = 4;
  static constexpr int reach = order;  // layers around the rate's nodes, on which both fields are read

  const Field& induced;   // velocity
  const Field& velocity;  // with the inflow
  double weak_speed;      // m/s
};

// The term curl(f), where f = -m C (|V| V - |U| U) / h acts on one layer of nodes above a rough ground. U is the level
// part of the inflow, V has the induced velocity too, and m is as in TurbulenceTerm. The differences are of second
// order.
struct WallStress {
  const Field& induced;   // velocity
  const Field& velocity;  // with the inflow, less `wind`
  Vec3 wind;              // m/s
  int layer;              // the lowest that is not on the ground
  double coefficient;     // C
  double weak_speed;      // m/s
};

// A field, times a factor and a zone's share at each node.
struct WeightedField {
  const Field* field;
  double factor = 1;
  OutflowZone zone{};
};

struct EnstrophySums {
  double outside = 0;
  double total = 0;

  friend EnstrophySums operator+(const EnstrophySums& a, const EnstrophySums& b) {
    return {a.outside + b.outside, a.total + b.total};
  }
};

// The bulk operations on one mesh and its particles. This is the seam between physics and hardware: the caller states
// an operation, and the host, the ranks of MPI or an OpenCL device carry it out. With ranks, all make the same calls,
// each holds its slab of every field and the particles that it made, and sums are over all of them.
//
// A register's positions count as Quantity::velocity, and its strengths as Quantity::vorticity.
class MeshBackend {
 public:
  explicit MeshBackend(const MeshGeometry& geometry, Ranks& ranks = Ranks::alone())
      : geometry_(geometry), slabs_(geometry.boundaries, ranks) {}
  MeshBackend(const MeshBackend&) = delete;
  MeshBackend& operator=(const MeshBackend&) = delete;
  virtual ~MeshBackend() = default;

  [[nodiscard]] double cell_size() const { return geometry_.cell_size; }
  [[nodiscard]] const Boundaries& boundaries() const { return geometry_.boundaries; }
  [[nodiscard]] const Weights& weights() const { return geometry_.weights; }
  // Which process holds which tiles.
  [[nodiscard]] Slabs& slabs() { return slabs_; }
  // The same if there are several, and otherwise null.
  [[nodiscard]] virtual Slabs* shared_slabs() { return nullptr; }

  // Placement, before the first step. All throw KeyError.

  // The memory of each process, in bytes.
  [[nodiscard]] virtual double host_bytes(const MeshEstimate& mesh) { return mesh.bytes_per_cell * mesh.cells; }
  // The module at a key is host code that needs whole fields. `alternative` names one that is not.
  virtual void place_host_code(const std::string& /*key*/, const char* /*alternative*/) {}
  // Null if this back end has no convolution for these boundaries.
  [[nodiscard]] virtual std::unique_ptr<PoissonSolver> convolution(std::shared_ptr<const Fft> fft,
                                                                   const Kernel& kernel) = 0;

  // Before host code reads values, or changes them.
  virtual void copy_to_host(const Field& /*field*/) {}
  virtual void copy_to_host(const Particles& /*particles*/) {}
  virtual void move_to_host(Field& /*field*/) {}

  // Particles and the mesh, as in Transfer.

  virtual Box locate(Transfer& transfer, const Particles& particles) = 0;
  // Each particle's velocity counts by its share of a cell.
  virtual void deposit(Transfer& transfer, const Particles& particles, Register source, Quantity quantity,
                       const Box& box, Field& density) = 0;
  // Strengths are the field times the particle's volume, and velocities are scale * field + shift.
  virtual void interpolate(const Transfer& transfer, const Field& field, Quantity quantity, Particles& particles,
                           Register target, double scale, const Vec3& shift) = 0;
  // The particles' rate register, from both fields.
  virtual void interpolate_rates(const Transfer& transfer, const Field& velocity, const Vec3& shift, const Field& rate,
                                 Particles& particles) = 0;
  // At a few points that every process has on its host: located ones, into their rate register, or any, given in cells.
  virtual void find_velocities(const Transfer& transfer, const Field& velocity, Particles& points,
                               const Vec3& shift) = 0;
  [[nodiscard]] virtual std::vector<std::optional<Vec3>> sample(const Field& velocity, std::span<const Vec3> cells) = 0;
  virtual void sample_vorticity(const Field& vorticity, std::span<const Vec3> cells, std::span<Vec3> values) = 0;
  // This is when particles pass from rank to rank.
  virtual void make_particles(Remesher& remesher, const Field& vorticity, const Box& limits, Particles& particles) = 0;

  // Particles.

  virtual void combine(Particles& particles, Register target, std::initializer_list<Term> terms) = 0;
  // OutflowZone::progress of each particle.
  virtual void find_progress(const OutflowZone& zone, const Particles& particles, Buffer<Real>& progress) = 0;
  // Scales the strength of each particle that has advanced in the zone by f(now) / f(before), f(s) = cos^2(pi s / 2).
  virtual void fade(const OutflowZone& zone, const Buffer<Real>& before, Particles& particles) = 0;

  // Fields.

  // A term may be shared among the ranks, or a small field of which each has all.
  virtual void add_up(const Box& box, std::span<const Field* const> terms, Field& sum) = 0;
  virtual void blend(const Box& box, std::initializer_list<WeightedField> terms, Field& sum) = 0;
  // Both fill the nodes that `result` uses, from a field of the next level's back end. Refining adds to `result` if
  // that is a velocity.
  virtual void refine(const Refinement& refinement, MeshBackend& coarse, const Field& field, Quantity quantity,
                      Field& result) = 0;
  virtual void coarsen(const Refinement& refinement, MeshBackend& fine, const Field& vorticity, Field& result) = 0;
  // sum = field + what `fill` gives a block on the host, at least within `parts`. It is called from many threads.
  virtual void add_sampled(const Field& field, std::span<const Box> parts, const std::function<void(Block&)>& fill,
                           Field& sum) = 0;
  virtual Stiffness find_rate(VorticityRate& method, const RateFields& fields, Field& rate) = 0;
  virtual void add_shear(const ShearTerms& terms, Field& rate) = 0;
  virtual void add_turbulence(const TurbulenceTerm& term, Field& rate) = 0;
  virtual void add_wall_stress(const WallStress& stress, Field& rate) = 0;
  // Sets the nodes beyond the zone's end to zero.
  virtual void clear_beyond(const OutflowZone& zone, Field& field) = 0;
  // grad(div(field)) by central differences, on the nodes of `field`. The divergence within the zone counts as zero.
  virtual void gradient_of_divergence(const Field& field, int order, const OutflowZone& zone, Field& result) = 0;
  // field += term, at the nodes where the field is not zero.
  virtual void add_where_nonzero(const Field& term, Field& field) = 0;
  // field += |field| * factor.
  virtual void add_by_magnitude(const RigidField& factor, Field& field) = 0;
  // Sets the nodes whose magnitude is below `least` to zero.
  virtual VorticityMoments remove_weak(double least, Field& field) = 0;
  [[nodiscard]] virtual double largest_magnitude(const Field& field) = 0;
  // The sums of the squares at the nodes outside a box, and at all nodes.
  [[nodiscard]] virtual EnstrophySums enstrophy(const Field& vorticity, const Box& inner) = 0;

 protected:
  static void lay_sum(const Box& box, std::initializer_list<WeightedField> terms, Field& sum) {
    std::array<const Field*, 4> fields{};
    for (std::size_t index = 0; index < terms.size(); ++index) fields.at(index) = std::data(terms)[index].field;
    sum.reset_for_sum(box, std::span(fields).first(terms.size()));
  }

 private:
  MeshGeometry geometry_;
  Slabs slabs_;
};

// Solves with fields that lie on the host before and after. This lets host code serve any back end, or use its solver.
class HostSolver final : public PoissonSolver {
 public:
  HostSolver(PoissonSolver& solver, MeshBackend& backend) : solver_(solver), backend_(backend) {}

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    backend_.copy_to_host(vorticity);
    result.values().device_copy().valid = DeviceCopy::Valid::host;
    solver_.solve(vorticity, solution, result);
    backend_.copy_to_host(result);
  }

 private:
  PoissonSolver& solver_;
  MeshBackend& backend_;
};

}  // namespace wakeloom
