#include "framework/wake/momentum_wake.hpp"

#include "framework/blades/annulus.hpp"
#include "framework/filaments/sheet.hpp"

namespace wakeloom {
namespace {

// m^2/s, about the section's span, in a wind (m/s) along the shaft.
double momentum_circulation(const Pose& pose, std::size_t index, const Vec3& wind, double viscosity) {
  const Section& section = pose.sections[index];
  if (section.chord == 0) return 0;
  const AnnulusAxes axes(section, pose.volume);
  const Vec3 onset = wind - section.velocity + pose.velocity;
  const double axial = dot(onset, axes.downwind);
  const Annulus annulus = Annulus::of(pose, index, axial, dot(onset, axes.backwards), viscosity);
  const std::optional<double> phi = annulus.inflow_angle();
  if (!phi) return 0;
  const double speed = axial * (1 - annulus.at(*phi).axial_induction) / std::sin(*phi);
  const double angle = axes.side * std::remainder(*phi - annulus.local_pitch, 2 * pi);
  return section.handedness() * speed * section.chord * section.coefficients(angle, annulus.reynolds_number).lift / 2;
}

// The stream tubes of an actuator disc. The induction grows from a at the disc to 2 a, as behind a vortex cylinder.
class StreamTubes {
 public:
  // The annuli lie between these radii (m).
  StreamTubes(std::vector<double> radii, std::vector<double> inductions)
      : radii_(std::move(radii)), inductions_(std::move(inductions)) {}

  // At a distance (m) behind the disc: each edge's growth in radius, and the induction with which its sheet travels.
  void at(double distance, std::vector<double>& growth, std::vector<double>& induction) const {
    const double factor = 1 + distance / std::hypot(distance, radii_.back());
    growth.assign(radii_.size(), 1);
    induction.assign(radii_.size(), 0);
    double squared = square(radii_.front());
    for (std::size_t tube = 0; tube < inductions_.size(); ++tube) {
      const double own = inductions_[tube];
      squared += (square(radii_[tube + 1]) - square(radii_[tube])) * (1 - own) / (1 - factor * own);
      growth[tube + 1] = std::sqrt(squared) / radii_[tube + 1];
      for (const std::size_t edge : {tube, tube + 1}) induction[edge] += factor * own / 2;
    }
  }

 private:
  std::vector<double> radii_;
  std::vector<double> inductions_;
};

void add_blade_wake(const Scene& scene, const WakeSource& body, std::size_t blade, const Layout& layout,
                    const OutflowZone& outflow, std::vector<Segment>& segments) {
  const Pose& pose = *body.pose;
  const SweptVolume& volume = pose.volume;
  const Vec3 wind = relative_wind(scene, body);
  const double axial = dot(wind, volume.axis);
  const double spin = dot(pose.sections.front().spin, volume.axis);
  const std::span<const Edge> edges(pose.edges_of(blade * pose.panels), pose.panels + 1);
  std::vector<double> rings;
  std::vector<double> radii;
  std::vector<double> inductions;
  for (std::size_t index = blade * pose.panels; index < (blade + 1) * pose.panels; ++index) {
    const Section& section = pose.sections[index];
    rings.push_back(momentum_circulation(pose, index, axial * volume.axis, scene.fluid.kinematic_viscosity));
    // By Kutta and Joukowski. Momentum theory fails at an induction of 0.4.
    const double thrust = rings.back() * dot(cross(pose.velocity - section.velocity, section.spanwise), volume.axis) *
                          static_cast<double>(pose.blades) / (pi * AnnulusAxes(section, volume).radius * square(axial));
    inductions.push_back((1 - std::sqrt(1 - std::min(thrust, 0.96))) / 2);
  }
  for (const Edge& edge : edges) radii.push_back(norm(across(edge.quarter_chord - volume.centre, volume.axis)));
  const StreamTubes tubes(radii, inductions);
  const double core = layout.grid.cell_size;  // unused on a mesh
  const auto local = [&](const Vec3& point) { return point - layout.grid.origin; };
  const double step = std::min(6 * pi / 180 / std::abs(spin), volume.radius / 10 / norm(wind));
  std::vector<Vec3> nodes;
  for (std::size_t edge = 0; edge < edges.size(); ++edge) {
    nodes.push_back(local(edges[edge].trailing_edge));
    if (edge > 0) segments.push_back({nodes[edge - 1], nodes[edge], rings[edge - 1], core});
  }
  const auto within = [&](const Vec3& node) { return outflow.progress(node) < 1; };
  std::vector<Vec3> travels(edges.size());
  std::vector<double> growth;
  std::vector<double> induction;
  // Row by row, so that neighbours in the list are neighbours in space.
  for (int row = 1; std::ranges::any_of(nodes, within); ++row) {
    tubes.at(norm(travels.back()), growth, induction);
    for (std::size_t edge = 0; edge < edges.size(); ++edge) {
      if (!within(nodes[edge])) continue;
      travels[edge] += step * (wind - induction[edge] * axial * volume.axis);
      const Vec3 arm = rotated(edges[edge].trailing_edge - volume.centre, volume.axis, -spin * row * step);
      const Vec3 to = local(volume.centre) + travels[edge] + arm + (growth[edge] - 1) * across(arm, volume.axis);
      const double fade = square(std::cos(pi / 2 * std::clamp(outflow.progress(to), 0.0, 1.0)));
      segments.push_back({std::exchange(nodes[edge], to), to, fade * Sheet::trailed(rings, edge), core});
    }
  }
}

}  // namespace

std::vector<Segment> momentum_wakes(const Scene& scene, const Layout& layout) {
  std::vector<Segment> segments;
  for (const WakeSource& body : scene.bodies) {
    for (std::size_t blade = 0; layout.outflow && blade < body.pose->blades; ++blade)
      add_blade_wake(scene, body, blade, layout, *layout.outflow, segments);
  }
  return segments;
}

}  // namespace wakeloom
