#include "framework/wake/nested_flow_field.hpp"

#include <ranges>

#include "framework/mesh/integrals.hpp"
#include "framework/mesh/nested_fields.hpp"

namespace wakeloom {
namespace {

std::vector<Vec3> in_cells(const Layout& layout, std::span<const Vec3> points) {
  std::vector<Vec3> cells = layout.local(points);
  for (Vec3& point : cells) point = point / layout.grid.cell_size;
  return cells;
}

// Whether a field has all the nodes from which a point (m) is interpolated.
bool reaches(const Field& field, const Layout& layout, const Vec3& point) {
  const Box stencil = layout.nodes_within({point, point}).grown(Weights::max_width / 2);
  bool inside = true;
  layout.boundaries.for_each_image(stencil, [&](const Image& image) {
    inside = inside && overlap(image.sources(), field.box()) == image.sources();
  });
  return inside;
}

class NestedFlowField final : public FlowField {
 public:
  NestedFlowField(const ParticleParams& params, const Scene& scene, std::deque<Patch>& patches)
      : difference_order_(params.difference_order), clock_(*scene.clock), patches_(patches) {}

  void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override {
    blend(points, velocity, [&](Patch& patch, std::span<const Vec3> own, std::span<Vec3> values) {
      if (!patch.has_finer()) return patch.method().induced_velocity(patch.layout().local(own), values);
      recorded_velocity(patch, own, values);
    });
  }

  void vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    blend(points, vorticity, [&](Patch& patch, std::span<const Vec3> own, std::span<Vec3> values) {
      const std::vector<Vec3> cells = in_cells(patch.layout(), own);
      std::vector<Vec3> samples(own.size());
      for_each_time(patch, [&](const Field& field, double weight) {
        patch.context().level.backend().sample_vorticity(field, cells, samples);
        for (std::size_t index = 0; index < own.size(); ++index) values[index] += weight * samples[index];
      });
    });
  }

  [[nodiscard]] Snapshot snapshot() const override {
    const auto fields = std::make_shared<NestedFields>();
    Field present;
    for (Patch& patch : patches_) {
      const WakeContext context = patch.context();
      NestedFields::Part& part = fields->add(patch.layout().grid, patch.layout().boundaries, context.nesting->zone());
      const auto copy = [&](Quantity quantity, const Field& own, Field& whole) {
        if (patch.has_finer()) context.nesting->interpolate(quantity, clock_.time, present);
        gather_field(context.level.backend(), patch.has_finer() ? present : own, whole);
      };
      copy(Quantity::vorticity, patch.method().total_vorticity(), part.vorticity);
      copy(Quantity::velocity, context.level.fields().velocity, part.velocity);
    }
    Snapshot snapshot{.grid = patches_.back().layout().grid, .filaments = {}, .nested = fields};
    for (const Patch& patch : patches_) {
      if (!patch.has_finer()) std::ranges::copy(patch.filaments(), std::back_inserter(snapshot.filaments));
    }
    return snapshot;
  }

  // Each finer patch adds what it finds for its share of the vorticity, less what the coarser one finds for that.
  [[nodiscard]] Diagnostics diagnostics() const override {
    Patch& coarsest = patches_.front();
    const VortexSums::Frame frame = frame_of(coarsest.layout().grid, coarsest.layout().boundaries);
    VortexSums sums;
    const auto add = [&](Patch& patch, const Patch& masking, double sign) {
      for_each_time(patch, [&](const Field& field, double weight) {
        sums.add(sums_of(patch, field, zone_of(masking, patch), frame), sign * weight);
      });
    };
    add(coarsest, coarsest, 1);
    const double divergence = sums.result(frame).divergence;  // a share of a field is not free of it
    for (Patch& patch : patches_ | std::views::drop(1)) {
      add(patch, patch, 1);
      add(*patch.coarser(), patch, -1);
    }
    Diagnostics result = sums.result(frame);
    result.divergence = divergence;
    return result;
  }

  [[nodiscard]] std::optional<Vec3> hot_spot() const override {
    return std::ranges::min_element(patches_, {}, &Patch::stable_step)->context().level.hot_spot();
  }

 private:
  static OutflowZone zone_of(const Patch& patch, const Patch& seen_by) {
    return patch.nesting().zone().seen_from(seen_by.layout().grid.origin - patch.layout().grid.origin);
  }

  // Calls visit(total vorticity, weight) for the times between which the patch is interpolated.
  template <class Visit>
  void for_each_time(const Patch& patch, const Visit& visit) const {
    if (!patch.has_finer()) return visit(patch.method().total_vorticity(), 1);
    const double later = patch.nesting().share_at(clock_.time);
    if (later != 1) visit(patch.nesting().moments()[0].vorticity, 1 - later);
    visit(patch.nesting().moments()[1].vorticity, later);
  }

  // From the finest patches on, each takes its share of what the finer ones have left.
  template <class Sample>
  void blend(std::span<const Vec3> points, std::span<Vec3> result, const Sample& sample) const {
    std::ranges::fill(result, Vec3{});
    std::vector<double> left(points.size(), 1);
    std::vector<std::pair<std::size_t, double>> shares;
    std::vector<Vec3> own;
    std::vector<Vec3> values;
    for (Patch& patch : std::views::reverse(patches_)) {
      const Field& velocity =
          patch.has_finer() ? patch.nesting().moments()[1].velocity : patch.context().level.fields().velocity;
      shares.clear();
      own.clear();
      for (std::size_t index = 0; index < points.size(); ++index) {
        const double share = left[index] * patch.nesting().zone().share(points[index] - patch.layout().grid.origin);
        if (share == 0 || (patch.coarser() != nullptr && !reaches(velocity, patch.layout(), points[index]))) continue;
        shares.emplace_back(index, share);
        own.push_back(points[index]);
        left[index] -= share;
      }
      if (own.empty()) continue;
      values.assign(own.size(), {});
      sample(patch, own, values);
      for (std::size_t place = 0; place < own.size(); ++place)
        result[shares[place].first] += shares[place].second * values[place];
    }
  }

  void recorded_velocity(Patch& patch, std::span<const Vec3> points, std::span<Vec3> velocity) const {
    MeshBackend& backend = patch.context().level.backend();
    const std::vector<Vec3> cells = in_cells(patch.layout(), points);
    const double share = patch.nesting().share_at(clock_.time);
    const auto later = backend.sample(patch.nesting().moments()[1].velocity, cells);
    const auto earlier = share != 1 ? backend.sample(patch.nesting().moments()[0].velocity, cells) : later;
    std::vector<Vec3> far;
    for (std::size_t index = 0; index < points.size(); ++index) {
      if (!later[index]) far.push_back(points[index] - patch.layout().grid.origin);
    }
    std::vector<Vec3> sums(far.size());
    if (!far.empty()) patch.method().induced_velocity(far, sums);
    for (std::size_t index = 0, next = 0; index < points.size(); ++index) {
      const std::optional<Vec3>& last = later[index];
      velocity[index] = last ? lerp(earlier[index].value_or(*last), *last, share) : sums[next++];
    }
  }

  // Of a zone's share of a field, in its own flow.
  VortexSums sums_of(Patch& patch, const Field& vorticity, const OutflowZone& zone,
                     const VortexSums::Frame& frame) const {
    MeshBackend& backend = patch.context().level.backend();
    const Box box = overlap(vorticity.box(), patch.layout().nodes_in(zone));
    backend.blend(box, {{&vorticity, 1, zone}}, masked_);
    for (const auto& [solution, field] :
         {std::pair(Solution::velocity, &velocity_), std::pair(Solution::stream_function, &stream_function_)}) {
      backend.slabs().lay(*field, patch.layout().filling_fixed_axes(box));
      HostSolver(patch.method().solver(), backend).solve(masked_, solution, *field);
    }
    return sum_vorticity({patch.layout().grid, backend.slabs(), masked_, stream_function_}, velocity_,
                         difference_order_, frame);
  }

  int difference_order_;
  const Clock& clock_;
  std::deque<Patch>& patches_;
  // Work space of the diagnostics.
  mutable Field masked_;
  mutable Field velocity_;
  mutable Field stream_function_;
};

}  // namespace

std::unique_ptr<FlowField> nested_flow_field(const ParticleParams& params, const Scene& scene,
                                             std::deque<Patch>& patches) {
  return std::make_unique<NestedFlowField>(params, scene, patches);
}

}  // namespace wakeloom
