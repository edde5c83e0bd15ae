#include "framework/wake/ambient_terms.hpp"

#include "framework/bodies/site.hpp"

namespace wakeloom {
namespace {

// Frozen turbulence leaves out its own action on itself, so the action of a wake that is weaker than its fluctuations
// is left out too. That keeps the vorticity from filling an ever larger box. This share of the wind is about the least
// turbulence intensity of the atmosphere.
constexpr double weak_share = 0.04;

// The mean square (m^2/s^2) of the change of the inflow over a distance (m) along the wind, in what is about to pass
// some points of the reference body. Measuring it serves any inflow, a file's or a plugin's too.
double structure_function(const Scene& scene, const Layout& layout, double distance) {
  constexpr std::size_t lines = 16;
  constexpr std::size_t length = 512;
  std::vector<Vec3> starts{layout.grid.origin};
  if (scene.site != nullptr) starts = scene.bodies[scene.site->reference_index()].pose->surface.points;
  std::vector<Vec3> points(length + 1);
  std::vector<Vec3> winds(points.size());
  double sum = 0;
  for (std::size_t line = 0; line < lines; ++line) {
    for (std::size_t index = 0; index <= length; ++index) {
      points[index] = starts[line * starts.size() / lines] -
                      static_cast<double>(line * length + index) * distance * normalised(layout.wind);
    }
    scene.inflow->velocity(points, 0, winds);
    for (std::size_t index = 0; index < length; ++index) sum += square(norm(winds[index + 1] - winds[index]));
  }
  return sum / (lines * length);
}

// m^2/s. A mesh holds waves down to four cells, which is a filter of the width of two.
double ambient_viscosity(const Scene& scene, const Layout& layout, const SubGridModel& sgs) {
  if (!scene.inflow->turbulent() || layout.wind == Vec3{}) return 0;
  const double width = 2 * layout.grid.cell_size;
  return sgs.ambient_constant() * width * std::sqrt(structure_function(scene, layout, width));
}

// m: that of the log law which has the inflow's shear at the reference body's height.
double roughness_of_inflow(const Scene& scene, const Layout& layout, double ground) {
  constexpr double ratio = 1.2;
  const Vec3 centre = scene.site != nullptr ? scene.site->reference().hub_position() : layout.grid.origin;
  const double height = centre.z - ground;
  const double above = norm(scene.inflow->mean({centre.x, centre.y, ground + ratio * height}));
  const double below = norm(scene.inflow->mean({centre.x, centre.y, ground + height / ratio}));
  return above > below ? height * std::pow(ratio, -(above + below) / (above - below)) : 0;
}

// (u_* / U)^2 by the log law, at the lowest nodes above the ground (Moeng 1984). That law fails among the roughness
// elements, which reach to about 7 z0.
double wall_coefficient(const Scene& scene, const Layout& layout) {
  if (!scene.ground) return 0;
  constexpr double von_karman = 0.4;
  const double roughness = scene.roughness ? *scene.roughness : roughness_of_inflow(scene, layout, *scene.ground);
  const double height = (layout.boundaries.nodes_on_faces ? 1 : 0.5) * layout.grid.cell_size;
  return roughness > 0 ? square(von_karman / std::max(2.0, std::log(height / roughness))) : 0;
}

}  // namespace

AmbientTerms::AmbientTerms(const Scene& scene, const Layout& layout, MeshBackend& backend, const SubGridModel& sgs)
    : scene_(scene),
      layout_(layout),
      backend_(backend),
      viscosity_(scene.fluid.kinematic_viscosity + ambient_viscosity(scene, layout, sgs)),
      wall_coefficient_(wall_coefficient(scene, layout)) {}

const Field& AmbientTerms::with_inflow(const Field& induced, std::span<const Box> parts, double time) {
  if (scene_.inflow->uniform())
    return induced;  // NOLINT(bugprone-return-const-ref-from-parameter): no field is a temporary
  const auto sample = [&](Block& block) {
    scene_.inflow->resolved_velocity(layout_.grid, time, block);
    for (int axis = 0; axis < 3; ++axis) {
      const auto wind = static_cast<Real>(layout_.wind[axis]);
      for (Real& value : std::span(block[axis], block.box().count())) value -= wind;
    }
  };
  scene_.log->timed("inflow", [&] { backend_.add_sampled(induced, parts, sample, with_inflow_); });
  return with_inflow_;
}

void AmbientTerms::add(const Field& induced, const Field& with_inflow, Field& rate) {
  if (!any() || rate.box().empty()) return;
  const double weak_speed = weak_share * norm(layout_.wind);
  scene_.log->timed("ambient_terms", [&] {
    if (scene_.inflow->turbulent()) backend_.add_turbulence({induced, with_inflow, weak_speed}, rate);
    if (wall_coefficient_ == 0) return;
    const Boundaries& faces = layout_.boundaries;
    const int layer = faces.nodes.low[2] + (faces.nodes_on_faces ? 1 : 0);
    backend_.add_wall_stress({induced, with_inflow, layout_.wind, layer, wall_coefficient_, weak_speed}, rate);
  });
}

}  // namespace wakeloom
