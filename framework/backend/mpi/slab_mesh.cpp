#include "framework/backend/mpi/slab_mesh.hpp"

#include <fmt/format.h>

#include "framework/backend/host/host_mesh.hpp"
#include "framework/core/errors.hpp"
#include "framework/mesh/sample.hpp"

namespace wakeloom {
namespace {

// Each operation is the host's on this rank's tiles, between the exchanges that it needs.
class SlabMesh final : public HostMesh {
 public:
  SlabMesh(const MeshGeometry& geometry, Ranks& ranks) : HostMesh(geometry, ranks), ranks_(ranks) {}

  [[nodiscard]] Slabs* shared_slabs() override { return &slabs(); }

  [[nodiscard]] double host_bytes(const MeshEstimate& mesh) override {
    // A thinner slab would fetch more layers than it owns.
    if (mesh.cells_along_x < mesh.ghosts * ranks_.count()) {
      throw KeyError("wake", fmt::format("its {:.0f} cells along x give {} ranks slabs thinner than their {} ghost "
                                         "layers; use at most {:.0f} ranks, with more threads each, or smaller cells",
                                         mesh.cells_along_x, ranks_.count(), mesh.ghosts,
                                         std::max(1.0, std::floor(mesh.cells_along_x / mesh.ghosts))));
    }
    // Ranks also hold ghost layers, and the spectrum in both its orders.
    return (mesh.bytes_per_cell + 8 * sizeof(Real)) * mesh.cells / ranks_.count();
  }

  void place_host_code(const std::string& key, const char* alternative) override {
    throw KeyError(key, fmt::format("this module cannot be split among ranks; use {}, or one rank", alternative));
  }

  Box locate(Transfer& transfer, const Particles& particles) override {
    return ranks_.reduce(HostMesh::locate(transfer, particles), hull);
  }

  void deposit(Transfer& transfer, const Particles& particles, Register source, Quantity quantity, const Box& box,
               Field& density) override {
    HostMesh::deposit(transfer, particles, source, quantity, box, density);
    slabs().collect(density);
  }

  void interpolate(const Transfer& transfer, const Field& field, Quantity quantity, Particles& particles,
                   Register target, double scale, const Vec3& shift) override {
    slabs().fetch(field, transfer.boxes());
    HostMesh::interpolate(transfer, field, quantity, particles, target, scale, shift);
  }

  void interpolate_rates(const Transfer& transfer, const Field& velocity, const Vec3& shift, const Field& rate,
                         Particles& particles) override {
    slabs().fetch(velocity, transfer.boxes());
    slabs().fetch(rate, transfer.boxes());
    HostMesh::interpolate_rates(transfer, velocity, shift, rate, particles);
  }

  void find_velocities(const Transfer& transfer, const Field& velocity, Particles& points, const Vec3& shift) override {
    slabs().fetch(velocity, ranks_.first() ? transfer.boxes() : std::span<const Box>());
    if (ranks_.first()) HostMesh::find_velocities(transfer, velocity, points, shift);
    ranks_.broadcast(std::span(points.write_positions(rate_register)[0], 3 * points.stride()));
  }

  [[nodiscard]] std::vector<std::optional<Vec3>> sample(const Field& velocity, std::span<const Vec3> cells) override {
    std::vector<std::optional<Vec3>> samples = HostMesh::sample(velocity, fetch_stencils(velocity, cells));
    samples.resize(cells.size());
    ranks_.broadcast(std::span(samples));
    return samples;
  }

  void sample_vorticity(const Field& vorticity, std::span<const Vec3> cells, std::span<Vec3> values) override {
    HostMesh::sample_vorticity(vorticity, fetch_stencils(vorticity, cells), values);
    ranks_.broadcast(values);
  }

  void add_up(const Box& box, std::span<const Field* const> terms, Field& sum) override {
    HostMesh::add_up(box, terms, sum);
    sum.keep_tiles([&](const Node& tile) { return slabs().owns(tile); });
  }

  void blend(const Box& box, std::initializer_list<WeightedField> terms, Field& sum) override {
    HostMesh::blend(box, terms, sum);
    sum.keep_tiles([&](const Node& tile) { return slabs().owns(tile); });
  }

  void refine(const Refinement& refinement, MeshBackend& coarse, const Field& field, Quantity quantity,
              Field& result) override {
    std::vector<Box> regions = result.used();
    for (Box& region : regions) region = refinement.coarse_nodes(region);
    coarse.slabs().fetch(field, regions);
    HostMesh::refine(refinement, coarse, field, quantity, result);
  }

  void coarsen(const Refinement& refinement, MeshBackend& fine, const Field& vorticity, Field& result) override {
    std::vector<Box> regions = result.used();
    for (Box& region : regions) region = refinement.fine_nodes(region);
    fine.slabs().fetch(vorticity, regions);
    HostMesh::coarsen(refinement, fine, vorticity, result);
  }

  void add_sampled(const Field& field, std::span<const Box> /*parts*/, const std::function<void(Block&)>& fill,
                   Field& sum) override {
    // The parts are this rank's, and the others need some of its tiles too.
    HostMesh::add_sampled(field, field.used(), fill, sum);
  }

  Stiffness find_rate(VorticityRate& method, const RateFields& fields, Field& rate) override {
    slabs().fetch_around(fields.vorticity, fields.vorticity, method.ghosts());
    slabs().fetch_around(fields.velocity, fields.vorticity, method.ghosts());
    if (&fields.induced != &fields.velocity) slabs().fetch_around(fields.induced, fields.vorticity, method.ghosts());
    return ranks_.reduce(HostMesh::find_rate(method, fields, rate), stiffer);
  }

  void add_shear(const ShearTerms& terms, Field& rate) override {
    slabs().fetch_around(terms.induced, rate, terms.order / 2);
    HostMesh::add_shear(terms, rate);
  }

  void add_turbulence(const TurbulenceTerm& term, Field& rate) override {
    slabs().fetch_around(term.induced, rate, TurbulenceTerm::reach);
    slabs().fetch_around(term.velocity, rate, TurbulenceTerm::reach);
    HostMesh::add_turbulence(term, rate);
  }

  void add_wall_stress(const WallStress& stress, Field& rate) override {
    slabs().fetch_around(stress.induced, rate, 1);
    slabs().fetch_around(stress.velocity, rate, 1);
    HostMesh::add_wall_stress(stress, rate);
  }

  void gradient_of_divergence(const Field& field, int order, const OutflowZone& zone, Field& result) override {
    slabs().fetch_around(field, field, order);
    HostMesh::gradient_of_divergence(field, order, zone, result);
  }

  VorticityMoments remove_weak(double least, Field& field) override {
    return ranks_.reduce(HostMesh::remove_weak(least, field));
  }

  [[nodiscard]] double largest_magnitude(const Field& field) override {
    return ranks_.reduce(HostMesh::largest_magnitude(field), std::ranges::max);
  }

  [[nodiscard]] EnstrophySums enstrophy(const Field& vorticity, const Box& inner) override {
    return ranks_.reduce(HostMesh::enstrophy(vorticity, inner));
  }

 private:
  // The first rank takes all the points. Returns this rank's.
  std::span<const Vec3> fetch_stencils(const Field& field, std::span<const Vec3> cells) {
    if (!ranks_.first()) cells = {};
    std::vector<Box> stencils(cells.size());
    for (std::size_t index = 0; index < cells.size(); ++index)
      stencils[index] = stencil_around(weights(), cells[index]);
    slabs().fetch(field, stencils);
    return cells;
  }

  Ranks& ranks_;
};

}  // namespace

std::unique_ptr<MeshBackend> slab_mesh(const MeshGeometry& geometry, Ranks& ranks) {
  return std::make_unique<SlabMesh>(geometry, ranks);
}

}  // namespace wakeloom
