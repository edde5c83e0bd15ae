#include "modules/lifting_body/panel/vortex_power.hpp"

#include "modules/lifting_body/stagger.hpp"

namespace wakeloom::panels {
namespace {

// The blade and its flat wake, as horseshoes on the quarter chord and what ends the wake short of them.
struct OwnVortices {
  std::vector<Segment> horseshoes;
  std::vector<Segment> ending;
};

OwnVortices own_vortices(const Pose& pose, std::size_t blade, std::span<const double> rings) {
  constexpr double endless = 50;  // times the flat wake's length
  const std::vector<Vec3> sides = wake_sides(pose, blade);
  const Edge* edges = pose.edges_of(blade * pose.panels);
  const std::span own = rings.subspan(blade * pose.panels, pose.panels);
  const auto behind = [&](std::size_t edge, double lengths) {
    return edges[edge].trailing_edge + lengths * sides[edge];
  };
  OwnVortices found;
  for (std::size_t edge = 0; edge <= pose.panels; ++edge) {
    const double core = 1e-3 * pose.sections[blade * pose.panels + std::min(edge, pose.panels - 1)].width;
    const double trailed = (edge > 0 ? own[edge - 1] : 0) - (edge < pose.panels ? own[edge] : 0);
    found.horseshoes.push_back({edges[edge].quarter_chord, behind(edge, endless), trailed, core});
    found.ending.push_back({behind(edge, 1), behind(edge, endless), -trailed, core});
    if (edge == pose.panels) break;
    found.horseshoes.push_back({edges[edge].quarter_chord, edges[edge + 1].quarter_chord, own[edge], core});
    found.ending.push_back({behind(edge, 1), behind(edge + 1, 1), -own[edge], core});
  }
  return found;
}

}  // namespace

// The bound vorticity meets the outer flow where it lies on the chord. What it induces on itself does not depend on
// that (Munk 1921), and is taken on the lifting line.
double vortex_power(const BladeFlow& flow, std::size_t blade, const BladePanels& shape, std::size_t run,
                    const Eigen::VectorXd& inputs, std::span<const double> potentials, std::span<const double> rings) {
  constexpr std::size_t samples = BladePanels::samples;
  const Pose& pose = flow.pose;
  const std::size_t first = blade * pose.panels;
  const std::span points(pose.surface.points);
  const OwnVortices own = own_vortices(pose, blade, rings);
  std::vector<Vec3> on_line(pose.panels);
  std::vector<Vec3> on_chord(samples * pose.panels);
  add_induced_velocity(own.horseshoes, points.subspan(first, on_line.size()), on_line);
  add_induced_velocity(own.ending, points.subspan(pose.sections.size() + samples * first, on_chord.size()), on_chord);
  const std::vector<double> stagger = modules::lifting_body::stagger_correction(pose, blade, std::array{0.25}, rings);

  double power = 0;
  for (std::size_t strip = 0; strip < pose.panels; ++strip) {
    const Section& section = pose.sections[first + strip];
    Vec3 flux = rings[first + strip] * on_line[strip];  // circulation times velocity
    for (std::size_t sample = 0, point = samples * strip; sample < samples; ++sample, ++point) {
      double circulation = 0;
      for (std::size_t panel = strip * run; panel + 1 < (strip + 1) * run; ++panel) {
        circulation += (potentials[panel] - potentials[panel + 1]) *
                       (shape.local_panel(panel).weights[sample] + shape.local_panel(panel + 1).weights[sample]) / 2;
      }
      const double* input = inputs.data() + 3 * point;
      flux += section.handedness() * circulation *
              (from_section(section, {input[0], input[1], input[2]}) + on_chord[point]);
    }
    const Vec3 chordwise = normalised(pose.on_chord(first + strip, 1) - pose.on_chord(first + strip, 0));
    power += dot(flow.onset[first + strip], section.width * cross(flux, section.spanwise) + stagger[strip] * chordwise);
  }
  return power;
}

}  // namespace wakeloom::panels
