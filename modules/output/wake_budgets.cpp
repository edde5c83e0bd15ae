#include "modules/output/wake_budgets.hpp"

#include "framework/core/numbers.hpp"
#include "framework/results/output_file.hpp"

namespace wakeloom::modules::output {
namespace {

class Budgets {
 public:
  Budgets(const MeanFlow& mean, const BudgetSettings& settings) : mean_(mean), settings_(settings) {}

  // N, the integral of density u (U - u) less the pressure, beyond that of the inflow. In shear, the flow that the wake
  // has pushed out of the box has taken along its own speed, and not U.
  [[nodiscard]] double momentum_deficit(int plane) const {
    const auto through_plane = [&](const Node& node) {
      return settings_.speed * induced(node).x - added_flux(node, 0, 0);
    };
    const auto through_sides = [&](const Node& node, int axis) {
      return (settings_.speed - inflow(node).mean.x) * induced_so_far(node, axis);
    };
    return integral(plane, through_plane) + around_rim(plane, through_sides) - pressure_force(plane);
  }

  // W, of the kinetic energy of the mean induced velocity.
  [[nodiscard]] double mean_energy_flux(int plane) const {
    return integral(plane, [&](const Node& node) { return flow(node).mean.x * square(norm(induced(node))) / 2; });
  }

  // W, of the turbulent energy that the wake adds.
  [[nodiscard]] double turbulent_energy_flux(int plane) const {
    return integral(plane, [&](const Node& node) {
      return flow(node).mean.x * (flow(node).turbulent_energy() - inflow(node).turbulent_energy());
    });
  }

  // W/m, of turbulent energy, beyond the inflow's own.
  [[nodiscard]] double production(int plane) const {
    return integral(plane, [&](const Node& node) {
      double sum = 0;
      for (int pair = 0; pair < 9; ++pair) {
        const int i = pair / 3;
        const int j = pair % 3;
        sum -= flow(node).stress(i, j) * slope(node, j, [&](const Node& at) { return flow(at).mean[i]; }) -
               inflow(node).stress(i, j) * slope(node, j, [&](const Node& at) { return inflow(at).mean[i]; });
      }
      return sum;
    });
  }

  // W/m: the production that does not add to the flux.
  [[nodiscard]] double dissipation(int plane) const {
    return production(plane) - slope({plane, 0, 0}, 0, [&](const Node& at) { return turbulent_energy_flux(at[0]); });
  }

  // The means over the disc of u (m/s) and of the turbulence intensity, and then of the terms (m/s^2) of
  // u du/dx = -(v du/dy + w du/dz) - d(uv)/dy - d(uw)/dz + the rest, each less that of the inflow.
  [[nodiscard]] std::array<double, 7> on_disc(int plane) const {
    std::array<double, 7> sums{};
    double area = 0;
    for_each_node(plane_at(plane), [&](const Node& node) {
      const Vec3 place = mean_.grid.position(node);
      const double share =
          std::clamp((settings_.radius - std::hypot(place.y, place.z)) / mean_.grid.cell_size + 0.5, 0.0, 1.0);
      if (share == 0) return;
      const auto carried = [&](int axis) {
        return flow(node).mean[axis] * slope(node, axis, [&](const Node& at) { return flow(at).mean.x; }) -
               inflow(node).mean[axis] * slope(node, axis, [&](const Node& at) { return inflow(at).mean.x; });
      };
      const auto mixed = [&](int axis) {
        return -slope(node, axis,
                      [&](const Node& at) { return flow(at).stress(0, axis) - inflow(at).stress(0, axis); });
      };
      const double intensity = std::sqrt(std::max(0.0, flow(node).turbulent_energy() / 1.5)) / settings_.speed;
      const double cross_flow = -carried(1) - carried(2);
      const std::array values{flow(node).mean.x,
                              intensity,
                              carried(0),
                              cross_flow,
                              mixed(1),
                              mixed(2),
                              carried(0) - cross_flow - mixed(1) - mixed(2)};
      for (std::size_t index = 0; index < sums.size(); ++index) sums[index] += share * values[index];
      area += share;
    });
    for (double& sum : sums) sum /= area;
    return sums;
  }

 private:
  [[nodiscard]] const VelocityMoments& flow(const Node& node) const { return mean_.flow[mean_.nodes.offset(node)]; }
  [[nodiscard]] const VelocityMoments& inflow(const Node& node) const { return mean_.inflow[mean_.nodes.offset(node)]; }
  [[nodiscard]] Vec3 induced(const Node& node) const { return flow(node).mean - inflow(node).mean; }

  [[nodiscard]] Box plane_at(int plane) const {
    return {{plane, 0, 0}, {plane + 1, mean_.nodes.high[1], mean_.nodes.high[2]}};
  }

  // m^2/s^2, what the wake adds to the mean of u_i u_j.
  [[nodiscard]] double added_flux(const Node& node, int i, int j) const {
    return flow(node).product(i, j) - inflow(node).product(i, j);
  }

  // N, the integral of the wake's pressure over a plane. A vortex method has no pressure, but the first moment of the
  // momentum equation within the plane gives it. With r and v the place and the velocity in the plane, over the
  // density,
  //   2 int(p) = d/dx int(u r.v) - int(v.v) + rim(p r.n + r.v v.n).
  // The rim lies outside the wake, so p there follows from Bernoulli's equation along each displaced streamline. On a
  // ground, r.n and v.n are zero.
  [[nodiscard]] double pressure_force(int plane) const {
    const auto moment = [&](const Node& node, int axis) {
      const Vec3 r = arm(node);
      return r.y * added_flux(node, axis, 1) + r.z * added_flux(node, axis, 2);
    };
    const auto on_rim = [&](const Node& node, int axis) {
      const double shear = slope(node, 2, [&](const Node& at) { return inflow(at).mean.x; });
      const double pressure =
          (square(norm(inflow(node).mean)) - square(norm(flow(node).mean))) / 2 - shear * induced_so_far(node, 2);
      return pressure * arm(node)[axis] + moment(node, axis);
    };
    const auto inside = [&](const Node& node) {
      return slope(node, 0, [&](const Node& at) { return moment(at, 0); }) - added_flux(node, 1, 1) -
             added_flux(node, 2, 2);
    };
    return (integral(plane, inside) + around_rim(plane, on_rim)) / 2;
  }

  // m^2/s: the integral of a component of the induced velocity along x, from the upwind face.
  [[nodiscard]] double induced_so_far(const Node& node, int axis) const {
    double sum = 0;
    for (int x = 0; x < node[0]; ++x)
      sum += induced({x, node[1], node[2]})[axis] + induced({x + 1, node[1], node[2]})[axis];
    return sum * mean_.grid.cell_size / 2;
  }

  // The density times the outflow of a vector through the rim, which lies half a spacing beyond the outer nodes.
  template <class Component>
  [[nodiscard]] double around_rim(int plane, const Component& component) const {
    return integral(plane, [&](const Node& node) {
      double sum = 0;
      for (const int axis : {1, 2}) {
        for (const int side : {-1, 1}) {
          const bool outer = node[axis] == (side < 0 ? 0 : mean_.nodes.high[axis] - 1);
          if (!outer || (mean_.on_ground && axis == 2 && side < 0)) continue;
          Node inner = node;
          inner[axis] -= side;
          sum += side * (1.5 * component(node, axis) - 0.5 * component(inner, axis));
        }
      }
      return sum / mean_.grid.cell_size;
    });
  }

  // m, from the wake's axis, or from the ground below it.
  [[nodiscard]] Vec3 arm(const Node& node) const {
    Vec3 place = mean_.grid.position(node);
    if (mean_.on_ground) place.z = (node[2] + 0.5) * mean_.grid.cell_size;
    return place;
  }

  // Times the density.
  template <class Value>
  [[nodiscard]] double integral(int plane, const Value& value) const {
    double sum = 0;
    for_each_node(plane_at(plane), [&](const Node& node) { sum += value(node); });
    return settings_.density * square(mean_.grid.cell_size) * sum;
  }

  // By central differences, and one-sided ones on the faces.
  template <class Value>
  [[nodiscard]] double slope(const Node& node, int axis, const Value& value) const {
    Node behind = node;
    Node ahead = node;
    behind[axis] = std::max(node[axis] - 1, 0);
    ahead[axis] = std::min(node[axis] + 1, mean_.nodes.high[axis] - 1);
    return (value(ahead) - value(behind)) / ((ahead[axis] - behind[axis]) * mean_.grid.cell_size);
  }

  const MeanFlow& mean_;
  BudgetSettings settings_;
};

}  // namespace

std::string wake_budgets(const MeanFlow& mean, const BudgetSettings& settings) {
  CsvText table({"distance", "drag", "momentum_deficit", "mean_energy_flux", "turbulent_energy_flux", "production",
                 "dissipation", "u", "turbulence_intensity", "recovery", "by_cross_flow", "by_lateral_stress",
                 "by_vertical_stress", "by_remainder"});
  const Budgets budgets(mean, settings);
  for (int plane = 0; plane < mean.nodes.high[0] && !mean.flow.empty(); ++plane) {
    const double distance = mean.grid.position({plane, 0, 0}).x;
    if (distance < mean.grid.cell_size / 2) continue;
    std::vector row{distance,
                    settings.drag,
                    budgets.momentum_deficit(plane),
                    budgets.mean_energy_flux(plane),
                    budgets.turbulent_energy_flux(plane),
                    budgets.production(plane),
                    budgets.dissipation(plane)};
    std::ranges::copy(budgets.on_disc(plane), std::back_inserter(row));
    table.add_row(row);
  }
  return table.text();
}

}  // namespace wakeloom::modules::output
