#include <fmt/format.h>

#include "framework/bodies/site.hpp"
#include "framework/core/errors.hpp"
#include "framework/interfaces/poisson.hpp"
#include "framework/mesh/transfer.hpp"
#include "framework/parameters/module.hpp"
#include "modules/wake/filaments/free_wake.hpp"

namespace wakeloom::modules::wake {
namespace {

struct HybridParams : FreeWakeParams {
  std::optional<double> direct_age;
  std::optional<double> cell_size;
  std::shared_ptr<Kernel> kernel;
  std::shared_ptr<Mapping> mapping;
  std::shared_ptr<Poisson> poisson;

  void declare(Schema& schema) {
    FreeWakeParams::declare(schema);
    schema.add("direct_age", direct_age,
               {.default_value = "auto",
                .unit = Unit::time,
                .range = positive,
                .help = "Older filaments move the wake through the mesh. auto is 180 deg, or nine chords of a wing."});
    schema.add("cell_size", cell_size,
               {.default_value = "auto", .unit = Unit::length, .range = positive, .help = "auto is D/20."});
    schema.add_slot("kernel", kernel, {.default_value = "gaussian", .help = "The core of the filaments on the mesh."});
    schema.add_slot("mapping", mapping, {.default_value = "m4_prime", .help = "Between filaments and mesh."});
    schema.add_slot("poisson", poisson, {.default_value = "hockney", .help = "Finds the velocity on the mesh."});
  }
};

// The hybrid filament-mesh method (Ramos-García et al. 2017, eqs. 4 to 9). Old filaments stay filaments, but move the
// wake through a mesh, with the kernel as their core. Unlike in the paper, blades and probes feel all of them directly.
class Hybrid final : public FreeWake {
 public:
  explicit Hybrid(const HybridParams& params) : FreeWake(params), params_(params) {}

  void attach(const Scene& scene) override {
    FreeWake::attach(scene);
    direct_age_ =
        params_.direct_age.value_or(18 * std::ranges::min(scene.bodies, {}, &WakeSource::longest_step).longest_step);
    if (params_.direct_age >= age()) throw KeyError("wake.direct_age", "must be less than wake.age");
    cell_size_ = params_.cell_size.value_or(scene.site->resolved_diameter() / 20);
    const auto under_key = [](const char* key, const auto& call) {
      try {
        call();
      } catch (const InputError& error) {
        throw KeyError(key, error.what());
      }
    };
    under_key("wake.mapping", [&] { params_.mapping->weights().check(); });
    under_key("wake.poisson", [&] { solver_ = params_.poisson->solver(*params_.kernel, cell_size_, {}); });
    from_filaments_ = std::make_unique<Transfer>(params_.mapping->weights(), cell_size_);
    to_nodes_ = std::make_unique<Transfer>(params_.mapping->weights(), cell_size_);
  }

  [[nodiscard]] WakeCost cost(double duration) const override {
    Bounds all;
    for (std::size_t body = 0; body < scene().bodies.size(); ++body) {
      const BodyTraits& traits = *scene().bodies[body].traits;
      const double length = std::isfinite(reach(body)) ? reach(body) * std::min(1.0, duration / age()) : 0;
      const Vec3 margin = (0.15 * traits.diameter + 3 * cell_size_) * Vec3{1, 1, 1};
      const Bounds near{traits.volume.bounds().min - margin, traits.volume.bounds().max + margin};
      const Vec3 travel = length * scene().site->direction();
      all = joined(joined(all, near), {near.min + travel, near.max + travel});
    }
    if (const auto ground = scene().ground) all.min.z = 2 * *ground - all.max.z;
    const Vec3 shape = (all.max - all.min) / cell_size_;
    const double cells = shape.x * shape.y * shape.z;
    const double faces = 2 * (cells / shape.x + cells / shape.y + cells / shape.z);
    const Cost mesh = params_.poisson->cost({cells, faces, cells, faces}) + cells * Cost{6 * sizeof(Real), 0};
    if (mesh.bytes > scene().memory) {
      throw KeyError("wake.cell_size",
                     fmt::format("about {:.3g} cells do not fit in limits.memory; use larger ones, or "
                                 "a lower wake.age",
                                 cells));
    }
    const double nodes = merged_nodes_up_to(std::min(age(), duration));
    const double free = merged_nodes_up_to(std::min(free_age(), duration));
    const Cost young = far_field().cost({2 * nodes_up_to(direct_age_), free});
    WakeCost cost = cost_with(nodes, (young.bytes + mesh.bytes) / nodes + 200);
    cost.core_seconds_per_step +=
        integrator().traits().evaluations * (young.core_seconds / 4 + mesh.core_seconds + 2e-7 * nodes);
    return cost;
  }

  [[nodiscard]] WakeStatus status() const override {
    WakeStatus status = FreeWake::status();
    status.size.cells = static_cast<std::size_t>(velocity_.box().count());
    status.metrics.push_back({"cell_size", cell_size_});
    return status;
  }

 private:
  void find_induced(double fraction, bool /*renews*/, std::span<const Point> nodes,
                    std::span<double> velocity) override {
    scene().log->timed("filaments", [&] { sort_by_age(fraction > 0 ? fraction : 1); });
    sum(young_, [this] { return std::span<const Source>(young_); }, nodes, velocity);
    if (!old_.empty()) scene().log->timed("poisson", [&] { add_mesh_flow(nodes, velocity); });
  }

  void sort_by_age(double fraction) {
    old_.clear();
    for (const Trail& trail : trails()) trail.append_all(old_, fraction, quantum());
    const std::size_t count = old_.size();
    const std::optional<double> ground = scene().ground;
    for (std::size_t index = 0; ground && index < count; ++index) {
      Segment image = old_[index];
      for (Vec3* end : {&image.from, &image.to}) end->z = 2 * (*ground - origin().z) - end->z;
      image.circulation = -image.circulation;
      old_.push_back(image);
    }
    const auto is_young = [&](const Segment& segment) { return segment.age <= direct_age_ * (1 + 1e-6); };
    young_.clear();
    for (const Segment& segment : old_) {
      if (is_young(segment)) young_.push_back(to_source(segment));
    }
    std::erase_if(old_, is_young);
  }

  void add_mesh_flow(std::span<const Point> nodes, std::span<double> velocity) {
    to_particles(old_, cell_size_, samples_);
    points_.reset_in_chunks(nodes.size());
    for (std::size_t node = 0; node < nodes.size(); ++node) set(points_.write_positions(), node, to_vec3(nodes[node]));
    const Box sources = from_filaments_->locate(samples_.points());
    const Box all = hull(sources, to_nodes_->locate(points_.points()));
    if (6.0 * sizeof(Real) * static_cast<double>(all.count()) > scene().memory)
      throw Diverged("the filaments have spread beyond what limits.memory can hold of the mesh");
    from_filaments_->deposit(samples_.strengths(), sources, vorticity_);
    velocity_.reset(all);
    solver_->solve(vorticity_, Solution::velocity, velocity_);
    to_nodes_->interpolate(velocity_, Quantity::velocity, points_.write_strengths());
    for (std::size_t value = 0; value < velocity.size(); ++value)
      velocity[value] += points_.strengths()[value % 3][value / 3];
  }

  HybridParams params_;
  double direct_age_ = 0;  // s
  double cell_size_ = 0;   // m
  std::unique_ptr<PoissonSolver> solver_;
  std::unique_ptr<Transfer> from_filaments_;
  std::unique_ptr<Transfer> to_nodes_;
  std::vector<Source> young_;
  std::vector<Segment> old_;
  Particles samples_;  // of the old filaments
  Particles points_;   // the free nodes, and what is interpolated at them
  Field vorticity_;
  Field velocity_;
};

}  // namespace

Module hybrid() {
  return describe<Wake, Hybrid, HybridParams>(
      "hybrid", "Free filaments that act directly while young, and then through a mesh (Ramos-García et al. 2017).");
}

}  // namespace wakeloom::modules::wake
