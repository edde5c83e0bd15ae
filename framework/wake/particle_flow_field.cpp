#include "framework/wake/particle_flow_field.hpp"

#include "framework/mesh/integrals.hpp"

namespace wakeloom {
namespace {

class ParticleFlowField final : public FlowField {
 public:
  ParticleFlowField(const ParticleParams& params, const WakeContext& context, VelocityMethod& method)
      : difference_order_(params.difference_order),
        level_(context.level),
        layout_(level_.layout()),
        backend_(level_.backend()),
        near_wakes_(context.near_wakes),
        method_(method) {}

  void induced_velocity(std::span<const Vec3> points, std::span<Vec3> velocity) const override {
    method_.induced_velocity(layout_.local(points), velocity);
  }

  void vorticity(std::span<const Vec3> points, std::span<Vec3> vorticity) const override {
    std::vector<Vec3> cells = layout_.local(points);
    for (Vec3& point : cells) point = point / layout_.grid.cell_size;
    backend_.sample_vorticity(method_.total_vorticity(), cells, vorticity);
  }

  [[nodiscard]] Snapshot snapshot() const override {
    Snapshot snapshot = method_.snapshot();
    snapshot.filaments = near_wakes_.filaments();
    return snapshot;
  }

  [[nodiscard]] Diagnostics diagnostics() const override {
    const Field& vorticity = method_.total_vorticity();
    const Field& velocity = method_.solution_at(vorticity, Solution::velocity);
    const Field& stream_function = method_.solution_at(vorticity, Solution::stream_function);
    return diagnose({layout_.grid, backend_.slabs(), vorticity, stream_function}, velocity, difference_order_);
  }

  [[nodiscard]] std::string refuse_modes(const ModeChoice& choice) const override {
    const int nearest = nearest_axis(choice.axis);
    const bool along_period = layout_.boundaries.periodic(nearest) && std::abs(choice.axis[nearest]) == 1;
    if (!choice.azimuthal) return along_period ? "" : "axial modes need an axis that is periodic in wake.boundaries";
    Boundaries others = layout_.boundaries;
    if (along_period) others.low[nearest] = others.high[nearest] = Face::open;
    return others.unbounded() ? "" : "azimuthal modes allow no boundary but a period along their axis";
  }

  [[nodiscard]] std::vector<double> mode_energies(const ModeChoice& choice) const override {
    const MeshFields fields{layout_.grid, backend_.slabs(), method_.total_vorticity(), stream_function_};
    const auto solve_within = [&](const Box& box) {
      backend_.slabs().lay(stream_function_, overlap(box, layout_.boundaries.nodes));
      HostSolver(method_.solver(), backend_).solve(fields.vorticity, Solution::stream_function, stream_function_);
    };
    backend_.copy_to_host(fields.vorticity);
    if (!choice.azimuthal) {
      Box box = fields.vorticity.box();
      const int axis = nearest_axis(choice.axis);
      box.low[axis] = layout_.limits.low[axis];
      box.high[axis] = layout_.limits.high[axis];
      solve_within(box);
      return axial_mode_energies(fields, axis, choice.highest);
    }
    const AzimuthalModes modes(fields, choice.centre - layout_.grid.origin, choice.axis);
    solve_within(hull(modes.box(), fields.vorticity.box()));
    return modes.energies(fields, choice.highest);
  }

  [[nodiscard]] std::optional<Vec3> hot_spot() const override { return level_.hot_spot(); }

 private:
  int difference_order_;
  MeshLevel& level_;
  const Layout& layout_;
  MeshBackend& backend_;
  const NearWakes& near_wakes_;
  VelocityMethod& method_;
  mutable Field stream_function_;  // work space of the modes
};

}  // namespace

std::unique_ptr<FlowField> particle_flow_field(const ParticleParams& params, const WakeContext& context,
                                               VelocityMethod& method) {
  return std::make_unique<ParticleFlowField>(params, context, method);
}

}  // namespace wakeloom
