#include "framework/wake/mesh_velocity.hpp"

#include <fmt/format.h>

#include <map>

#include "framework/backend/backend.hpp"
#include "framework/summation/direct.hpp"
#include "framework/wake/ambient_terms.hpp"
#include "framework/wake/embedded_wake.hpp"
#include "framework/wake/history_carrier.hpp"
#include "framework/wake/mesh_cost.hpp"
#include "framework/wake/nesting.hpp"

namespace wakeloom {
namespace {

// Particles cannot be summed with all their images, so then the mesh has to reach the probes. Each box lies
// in one tile, or holds a whole volume.
std::vector<Box> probed_nodes(const Scene& scene, const Layout& layout) {
  std::vector<Box> boxes;
  std::map<Node, Box> by_tile;
  const auto for_each_source = [&](const Bounds& bounds, const auto& visit) {
    layout.boundaries.for_each_image(layout.nodes_within(bounds).grown(Weights::max_width / 2),
                                     [&](const Image& image) { visit(image.sources()); });
  };
  for (const auto& volume : scene.volumes)
    for_each_source(bounds_of(volume), [&](const Box& box) { boxes.push_back(box); });
  for (const Vec3& probe : layout.boundaries.unbounded() ? std::span<const Vec3>() : scene.probes) {
    for_each_source({probe, probe}, [&](const Box& box) {
      for_each_node(tiles_over(box),
                    [&](const Node& tile) { by_tile[tile] = hull(by_tile[tile], overlap(box, nodes_of(tile))); });
    });
  }
  for (const auto& [tile, box] : by_tile) boxes.push_back(box);
  return boxes;
}

class SolverOnHost final : public PoissonSolver {
 public:
  SolverOnHost(std::unique_ptr<PoissonSolver> solver, MeshBackend& backend)
      : solver_(std::move(solver)), backend_(backend) {}

  void solve(const Field& vorticity, Solution solution, Field& result) override {
    HostSolver(*solver_, backend_).solve(vorticity, solution, result);
  }

 private:
  std::unique_ptr<PoissonSolver> solver_;
  MeshBackend& backend_;
};

class MeshVelocity final : public VelocityMethod {
 public:
  MeshVelocity(const MeshParams& params, const WakeContext& context)
      : params_(params),
        context_(context),
        scene_(context.scene),
        log_(*scene_.log),
        level_(context.level),
        layout_(level_.layout()),
        backend_(level_.backend()),
        fields_(level_.fields()),
        nesting_(context.nesting),
        solver_(level_solver(params, level_)),
        ambient_(scene_, layout_, backend_, *params.sgs),
        vorticity_rate_({layout_.grid.cell_size, ambient_.viscosity(), params.difference_order,
                         params.stretching->form(), layout_.boundaries, !scene_.bodies.empty()},
                        *params.sgs),
        history_(params, layout_, backend_),
        terms_{&level_.vorticity()},
        probed_(probed_nodes(scene_, layout_)) {
    if (!params.sgs->operation()) scene_.backend->place_host_code("wake.sgs");
    if (!scene_.inflow->uniform()) scene_.backend->place_host_code("inflow");
    for (NearWake& near : context.near_wakes) {
      if (const Field* term = embedded_.emplace_back(params, layout_, near, scene_.memory).vorticity())
        terms_.push_back(term);
    }
    if (has_finer()) terms_.push_back(&nesting_->filaments());
  }

  [[nodiscard]] bool nests() const override { return true; }

  [[nodiscard]] WakeCost cost(double duration) const override {
    const WakeExtent extent = estimate_extent(params_, scene_, layout_, duration);
    const double cells = params_.poisson->sparse() ? extent.size.parts : extent.size.box;
    // The fields, the particles with three registers and their patches; the differences, and the rest of a step.
    constexpr Cost own{37 * sizeof(Real), 2e-8};
    constexpr Cost without_vorticity{3 * sizeof(Real), 0};  // only the velocity
    const Cost evaluation = extent.size.parts * (own + params_.mapping->cost() + params_.sgs->cost()) +
                            (cells - extent.size.parts) * without_vorticity + params_.poisson->cost(extent.size);
    return estimate_cost(params_, scene_, level_, extent, cells, evaluation);
  }

  void evaluate(double fraction) override {
    level_.deposit_particles();
    for (EmbeddedWake& embedded : embedded_) log_.timed("near_wake", [&] { embedded.deposit(fraction); });
    solve(fraction);
    find_rates(fraction);
  }

  void add_stages(TaskGraph& graph, const ParticleData& data) override {
    std::vector<const StageData*> sources{&vorticity_data_};
    std::vector<const StageData*> velocities{&velocity_data_, &data.particles};
    graph.add(
        {"wake.particles_to_mesh", {&data.particles}, {&vorticity_data_}, [this] { level_.deposit_particles(); }});
    for (EmbeddedWake& embedded : embedded_) {
      sources.push_back(&embedded.vorticity_data());
      velocities.push_back(&embedded.velocity_data());
      graph.add({embedded.name() + ".filaments_to_mesh",
                 {&data.filaments, &scene_.data->circulation},
                 {sources.back()},
                 [this, &embedded] { log_.timed("near_wake", [&] { embedded.deposit(1); }); }});
    }
    graph.add({"wake.poisson", sources, {&velocity_data_}, [this] { solve(1); }});
    // After that, so that they overlap its work on a back end that does not wait.
    for (EmbeddedWake& embedded : embedded_) {
      graph.add({embedded.name() + ".near_poisson",
                 {&embedded.vorticity_data()},
                 {&embedded.velocity_data()},
                 [this, &embedded] { log_.timed("near_wake", [&] { embedded.solve(); }); }});
    }
    graph.add({"wake.rates", {&vorticity_data_, &velocity_data_}, {&data.rates}, [this] {
                 find_rates(1);
                 for (NearWake& near : context_.near_wakes) near.lattice().sheet().start_history();
               }});
    graph.add({"wake.flow_ready", velocities, {&scene_.data->flow}, [] {}});
  }

  bool carry_history() override {
    history_.take_old(level_.particles());
    return true;
  }

  [[nodiscard]] PoissonSolver& solver() override { return *solver_; }

  void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override {
    if (has_finer()) return far_velocity(points, velocity);
    std::vector<Vec3> cells(points.begin(), points.end());
    for (Vec3& point : cells) point = point / layout_.grid.cell_size;
    const std::vector<std::optional<Vec3>> samples = backend_.sample(fields_.velocity, cells);
    std::vector<Point> outside;
    std::vector<bool> on_mesh(points.size());
    for (std::size_t index = 0; index < points.size(); ++index) {
      const std::optional<Vec3>& sampled = samples[index];
      if (!sampled && !layout_.boundaries.unbounded()) {
        throw std::out_of_range("within boundaries, the velocity far from the vorticity is known only at probes");
      }
      on_mesh[index] = sampled.has_value();
      velocity[index] = sampled.value_or(Vec3{});
      if (!sampled) outside.push_back(to_point(points[index]));
    }
    const std::vector<double> sums = sum_particles(outside);
    for (std::size_t index = 0, next = 0; index < points.size(); ++index) {
      if (!on_mesh[index]) velocity[index] = vector_at(sums, 3 * next++);
    }
    for (const EmbeddedWake& embedded : embedded_) {
      embedded.sharpen(points, on_mesh, velocity);
      if (!scene_.ground) continue;
      sharpen_images(*scene_.ground - layout_.grid.origin.z, points, velocity,
                     [&](const auto& images, auto& change) { embedded.sharpen(images, on_mesh, change); });
    }
  }

  const Field& total_vorticity() override { return terms_.size() > 1 ? fields_.total_vorticity : level_.vorticity(); }

  const Field& solution_at(const Field& total_vorticity, Solution solution) override {
    if (solution == Solution::velocity) {
      backend_.copy_to_host(fields_.velocity);
      return fields_.velocity;
    }
    stream_function_.reset(hull(fields_.velocity.box(), total_vorticity.box()), total_vorticity.used());
    HostSolver(*solver_, backend_).solve(total_vorticity, solution, stream_function_);
    return stream_function_;
  }

  [[nodiscard]] Snapshot snapshot() override {
    backend_.copy_to_host(total_vorticity());
    backend_.copy_to_host(fields_.velocity);
    return {layout_.grid, &total_vorticity(), &fields_.velocity, {}, nullptr, backend_.shared_slabs()};
  }

  [[nodiscard]] WakeStatus status() const override {
    WakeStatus status{.parts = sizes_};
    for (const WakeSize& part : sizes_)
      status.size = {status.size.elements + part.elements, status.size.cells + part.cells};
    return status;
  }

 private:
  [[nodiscard]] bool has_finer() const { return nesting_ != nullptr && nesting_->has_finer(); }

  void choose_velocity_nodes() {
    const int reach = std::max(vorticity_rate_.reach(), ambient_.reach());
    parts_.clear();
    for (const Box& tile : level_.vorticity().used()) parts_.push_back(tile.grown(reach));
    Box box = level_.vorticity().box();
    for (const EmbeddedWake& embedded : embedded_) box = hull(box, parts_.emplace_back(embedded.reach()));
    for (const auto& coupling : context_.couplings) {
      if (const Box nodes = coupling->reach(); !nodes.empty()) box = hull(box, parts_.emplace_back(nodes));
    }
    moving_parts_ = parts_.size();
    if (has_finer()) box = hull(box, nesting_->reach());
    for (const Box& nodes : probed_) box = hull(box, parts_.emplace_back(nodes));
    box = layout_.filling_fixed_axes(box);
    if (params_.poisson->sparse() && nesting_ == nullptr) {
      fields_.velocity.reset(box, parts_);
      // Leaving gaps pays only if they are most of the box.
      if (2 * fields_.velocity.used_nodes() < box.count()) return;
    }
    if (least_bytes_per_cell * static_cast<double>(box.count()) > scene_.memory * backend_.slabs().ranks().count()) {
      throw std::runtime_error(
          fmt::format("the wake has grown to {} cells, which do not fit in limits.memory; use a larger "
                      "wake.cell_size, or bound it with wake.length or wake.domain",
                      fmt::join(box.shape(), " x ")));
    }
    // What a coarser patch has recorded stays on its ranks until it is remeshed.
    if (level_.vorticity().box().empty() && !has_finer()) backend_.slabs().balance(box, {}, layout_.grid.cell_size);
    backend_.slabs().lay(fields_.velocity, box);
  }

  void solve(double fraction) {
    log_.timed("poisson", [&] {
      choose_velocity_nodes();
      if (terms_.size() > 1) backend_.add_up(fields_.velocity.box(), terms_, fields_.total_vorticity);
      if (nesting_ != nullptr) return nesting_->solve(total_vorticity(), *solver_, scene_.clock->at(fraction));
      solver_->solve(total_vorticity(), Solution::velocity, fields_.velocity);
    });
    sizes_ = backend_.slabs().ranks().each(
        WakeSize{level_.particles().size(), static_cast<std::size_t>(fields_.velocity.used_nodes())});
  }

  // How the wake acts on the mean shear.
  void add_shear(const Field& with_inflow, double time) {
    const Box& box = fields_.rate.box();
    if (scene_.inflow->uniform() || box.empty()) return;
    log_.timed("ambient_terms", [&] {
      const StretchingForm form = params_.stretching->form();
      const double transposed = form.conservative ? 0 : form.transposed;
      if (scene_.inflow->turbulent()) {
        shear_.clear(box.low[2], box.high[2] - 1);  // the ambient terms have it
      } else {
        shear_.find(*scene_.inflow, layout_.grid, time, box.low[2], box.high[2] - 1);
      }
      if (shear_.none() && transposed == 0) return;
      backend_.add_shear(
          {shear_, level_.vorticity(), fields_.velocity, with_inflow, params_.difference_order, transposed},
          fields_.rate);
    });
  }

  void find_rates(double fraction) {
    const double time = scene_.clock->at(fraction);
    const Field& velocity = ambient_.with_inflow(fields_.velocity, std::span(parts_).first(moving_parts_), time);
    Particles& particles = level_.particles();
    Box filaments;
    for (const Field* term : std::span(terms_).subspan(1)) filaments = hull(filaments, term->box());
    log_.timed("stretching", [&] {
      level_.set_stiffness(backend_.find_rate(
          vorticity_rate_, {level_.vorticity(), total_vorticity(), fields_.velocity, velocity, filaments},
          fields_.rate));
    });
    ambient_.add(fields_.velocity, velocity, fields_.rate);
    add_shear(velocity, time);
    if (!std::isfinite(level_.stiffness().velocity_gradient)) throw Diverged("the velocity on the mesh is not finite");
    log_.timed("mesh_to_particles",
               [&] { backend_.interpolate_rates(level_.transfer(), velocity, layout_.wind, fields_.rate, particles); });
    log_.timed("remeshing", [&] { history_.hand_over(velocity, fields_.rate, level_.transfer(), particles); });
    for (EmbeddedWake& embedded : embedded_) log_.timed("near_wake", [&] { embedded.find_rates(backend_, velocity); });
  }

  // A patch with finer ones is asked only for the points that its recorded fields do not reach.
  void far_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const {
    if (!layout_.boundaries.unbounded())
      throw std::out_of_range("within boundaries, the velocity far from the vorticity is known only at probes");
    std::vector<Point> targets(points.size());
    std::ranges::transform(points, targets.begin(), to_point);
    const std::vector<double> sums = sum_particles(targets);
    for (std::size_t index = 0; index < points.size(); ++index) velocity[index] = vector_at(sums, 3 * index);
    add_induced_velocity(nesting_->segments(), points, velocity);
  }

  // Off the mesh no particle is near, so a kernel that only a mesh can use counts as singular.
  [[nodiscard]] std::vector<double> sum_particles(std::span<const Point> targets) const {
    std::vector<double> sums(3 * targets.size());
    if (targets.empty()) return sums;
    backend_.copy_to_host(level_.particles());
    const Kernel& kernel = *params_.kernel;
    const auto core_radius = static_cast<Real>(kernel.smoothing() * layout_.grid.cell_size);
    const Smoothing smoothing = kernel.spectrum({1, 0, 0}) ? Smoothing() : Smoothing(kernel);
    // A copy of all the particles at once would add a quarter to the run's peak memory.
    constexpr std::size_t batch = 16384;
    std::vector<Source> sources;
    std::vector<double> part(sums.size());
    for (std::size_t first = 0; first < level_.particles().size(); first += batch) {
      sources.clear();
      for (std::size_t index = first; index < std::min(first + batch, level_.particles().size()); ++index) {
        const Point strength = to_point(get(level_.particles().strengths(), index));
        if (strength != Point{})
          sources.push_back({to_point(get(level_.particles().positions(), index)), strength, 1, core_radius});
      }
      direct_sum(sources, smoothing, targets, Output::velocity, part);
      std::ranges::transform(sums, part, sums.begin(), std::plus());
    }
    backend_.slabs().ranks().add_up(sums);
    return sums;
  }

  const MeshParams& params_;
  WakeContext context_;
  const Scene& scene_;
  Log& log_;
  MeshLevel& level_;
  const Layout& layout_;
  MeshBackend& backend_;
  MeshLevel::Fields& fields_;
  Nesting* nesting_;
  std::unique_ptr<PoissonSolver> solver_;
  std::deque<EmbeddedWake> embedded_;
  AmbientTerms ambient_;
  VorticityRate vorticity_rate_;
  HistoryCarrier history_;
  Shear shear_;
  Field stream_function_;            // only for diagnostics
  std::vector<const Field*> terms_;  // of the total vorticity
  std::vector<Box> probed_;
  std::vector<Box> parts_;        // where the velocity is needed
  std::size_t moving_parts_ = 0;  // the first of them, which need the inflow too
  std::vector<WakeSize> sizes_;   // of each process, as of the last evaluation
  StageData vorticity_data_{"vorticity"};
  StageData velocity_data_{"velocity"};
};

}  // namespace

// The module makes its own solver in any case, since it may refuse the boundaries.
std::unique_ptr<PoissonSolver> level_solver(const MeshParams& params, MeshLevel& level) {
  std::unique_ptr<PoissonSolver> own = params.solver(level.layout().grid, level.layout().boundaries);
  if (auto fft = params.poisson->convolution()) {
    if (auto placed = level.backend().convolution(std::move(fft), *params.kernel)) return placed;
  }
  level.backend().place_host_code("wake.poisson", "hockney");
  return std::make_unique<SolverOnHost>(std::move(own), level.backend());
}

std::unique_ptr<VelocityMethod> mesh_velocity(const MeshParams& params, const WakeContext& context) {
  return std::make_unique<MeshVelocity>(params, context);
}

}  // namespace wakeloom
