#include "framework/wake/mesh_level.hpp"

#include "framework/wake/initial_vortices.hpp"
#include "framework/wake/near_wake.hpp"

namespace wakeloom {

MeshLevel::MeshLevel(const ParticleParams& params, const Scene& scene, const Layout& layout,
                     std::unique_ptr<MeshBackend> backend)
    : params_(params),
      scene_(scene),
      layout_(layout),
      backend_(std::move(backend)),
      particles_(params.integrator->traits().registers),
      transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries),
      remesher_(layout.grid.cell_size, layout.boundaries),
      other_transfer_(params.mapping->weights(), layout.grid.cell_size, layout.boundaries) {
  for (const Named<Filter>& filter : params.filters) {
    if (filter.module->host_code()) backend_->place_host_code("wake.filters." + filter.name, "the default filters");
  }
}

void MeshLevel::begin_with_vortices() { sample_vortices(scene_, layout_, backend_->slabs(), vorticity_); }

void MeshLevel::deposit_particles() {
  scene_.log->timed("particles_to_mesh", [&] {
    const Box reach = overlap(backend_->locate(transfer_, particles_), layout_.limits);
    // Divergence check: after remeshing, each group fits one tile. Stop if the mean group covers more than 4^3.
    constexpr Index most_nodes = cube(Index{4} * tile_size);
    if (backend_->slabs().ranks().reduce(transfer_.patch_nodes() -
                                         most_nodes * static_cast<Index>(particles_.points().groups())) > 0) {
      throw Diverged("neighbouring particles have been thrown far apart");
    }
    if (!std::exchange(balanced_, true)) {
      backend_->slabs().balance(layout_.filling_fixed_axes(hull(reach, fields_.velocity.box())), particles_.points(),
                                layout_.grid.cell_size);
    }
    backend_->deposit(transfer_, particles_, value_register, Quantity::vorticity, reach, vorticity_);
  });
}

void MeshLevel::deposit(const Particles& others, Field& field) {
  const Box box = overlap(other_transfer_.locate(others.points()), layout_.limits);
  other_transfer_.deposit(others.strengths(), box, field);
}

void MeshLevel::deposit(std::span<const Segment> filaments, Field& field) {
  to_particles(filaments, sample_spacing * layout_.grid.cell_size, samples_);
  deposit(samples_, field);
}

void MeshLevel::replace_vorticity(const Box& box, std::initializer_list<WeightedField> terms) {
  backend_->blend(box, terms, fields_.total_vorticity);
  std::swap(vorticity_, fields_.total_vorticity);
}

void MeshLevel::absorb(const Particles& others) {
  if (others.size() == 0) return;
  deposit(others, fields_.rate);
  backend_->add_up(hull(vorticity_.box(), fields_.rate.box()), std::array<const Field*, 2>{&vorticity_, &fields_.rate},
                   fields_.total_vorticity);
  std::swap(vorticity_, fields_.total_vorticity);
}

void MeshLevel::absorb(std::span<const Segment> filaments) {
  to_particles(filaments, sample_spacing * layout_.grid.cell_size, samples_);
  absorb(samples_);
}

void MeshLevel::begin_remeshing() {
  balanced_ = false;
  ++remeshings_;
  deposit_particles();
}

void MeshLevel::apply_filters(const std::function<std::vector<Segment>()>& filaments, const OutflowZone& outflow,
                              PoissonSolver& solver) {
  const auto due = [&](const Named<Filter>& filter) { return remeshings_ % filter.module->interval() == 0; };
  if (vorticity_.box().empty() || std::ranges::none_of(params_.filters, due)) return;
  deposit(filaments(), fields_.total_vorticity);
  HostSolver for_host(solver, *backend_);
  for (const Named<Filter>& filter : params_.filters) {
    if (!due(filter)) continue;
    const bool host_code = filter.module->host_code();
    if (host_code) backend_->move_to_host(vorticity_);
    filter.module->apply(vorticity_, {layout_.grid,
                                      layout_.boundaries,
                                      params_.difference_order,
                                      fields_.total_vorticity,
                                      outflow,
                                      *backend_,
                                      host_code ? for_host : solver,
                                      {&fields_.velocity, &fields_.rate}});
  }
}

void MeshLevel::make_particles() {
  warn_of_losses();
  backend_->make_particles(remesher_, vorticity_, layout_.limits, particles_);
}

// Vorticity that crosses a fixed domain's open faces is gone.
void MeshLevel::warn_of_losses() const {
  if (!params_.domain.min) return;
  Box inner = layout_.limits;
  for (int axis = 0; axis < 3; ++axis) {
    if (layout_.boundaries.low[axis] == Face::open) ++inner.low[axis];
    if (layout_.boundaries.high[axis] == Face::open) --inner.high[axis];
  }
  if (inner == layout_.limits) return;
  const EnstrophySums sums = backend_->enstrophy(vorticity_, inner);
  if (sums.outside > 1e-4 * sums.total) {
    scene_.log->warn("wake.domain",
                     "vorticity reached a face of wake.domain and was lost there; enlarge the domain or remove it");
  }
}

std::optional<Vec3> MeshLevel::hot_spot() const {
  struct Spot {
    double strength = 0;
    Vec3 position;
  } spot;
  backend_->copy_to_host(particles_);
  for (std::size_t index = 0; index < particles_.size(); ++index) {
    const Spot own{norm(get(particles_.strengths(), index)), get(particles_.positions(), index)};
    if (std::isfinite(own.strength + norm(own.position)) && own.strength > spot.strength) spot = own;
  }
  spot = std::ranges::max(backend_->slabs().ranks().each(spot), {}, &Spot::strength);
  return spot.strength > 0 ? std::optional(layout_.grid.origin + spot.position) : std::nullopt;
}

void MeshLevel::keep(Archive& archive) {
  if (archive.restores()) {
    balanced_ = false;
  } else {
    backend_->copy_to_host(particles_);
  }
  particles_.keep(archive, backend_->slabs().ranks());
  archive("remeshings", remeshings_);
  archive("stiffness", stiffness_);
}

}  // namespace wakeloom
