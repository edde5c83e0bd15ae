#include "framework/core/vectorised.hpp"
#include "modules/inflow/turbulent/sampling.hpp"
#include "modules/inflow/turbulent/splines.hpp"

namespace wakeloom::modules::inflow::turbulence {
namespace {

WAKELOOM_VECTORISED void interpolate_points(const Band& band, std::span<const Vec3> places, std::span<Vec3> velocity) {
  const double per_metre = 1 / band.spacing();
  for (std::size_t index = 0; index < places.size(); ++index) {
    const Vec3 nodes = per_metre * places[index];
    if (!(dot(nodes, nodes) < 1e30)) continue;  // a wake that has diverged, and will say so
    const auto at = cell_places(nodes);
    std::array<SplineWeights<float>, 3> weights{};
    for (int axis = 0; axis < 3; ++axis) weights[axis].set(at[axis].share);
    const LineWeights x{weights[0]};
    const LineWeights y{weights[1]};
    Float4 u;
    Float4 v;
    Float4 w;
    interpolate_line(band, first_place(at[0].cell, at[1].cell, at[2].cell), x, y, u, v, w);
    const auto& [quadratic, cubic] = weights[2];
    velocity[index] += Vec3{quadratic[0] * u[0] + quadratic[1] * u[1] + quadratic[2] * u[2],
                            quadratic[0] * v[0] + quadratic[1] * v[1] + quadratic[2] * v[2],
                            cubic[0] * w[0] + cubic[1] * w[1] + cubic[2] * w[2] + cubic[3] * w[3]};
    if (!band.shell().blocked_at(places[index].z)) continue;
    const auto flow = ground_flow(band, at[0].cell, at[1].cell, x, y);
    const Vec3 factors = ground_factors(band, places[index].z);
    velocity[index] += Vec3{factors.x * flow[0], factors.y * flow[1], factors.z * flow[2]};
  }
}

}  // namespace

void add_at_points(const Band& band, std::span<const Vec3> places, std::span<Vec3> velocity) {
  interpolate_points(band, places, velocity);
}

}  // namespace wakeloom::modules::inflow::turbulence
