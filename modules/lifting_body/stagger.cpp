#include "modules/lifting_body/stagger.hpp"

namespace wakeloom::modules::lifting_body {
namespace {

struct FlatPoint {
  double x = 0;  // m, along the chords
  double y = 0;
};

// The ends of the bound filaments, by row and edge.
std::vector<FlatPoint> flat_corners(const Pose& pose, std::size_t blade, std::span<const double> shares) {
  const std::size_t edges = pose.panels + 1;
  const Edge* root = pose.edges_of(blade * pose.panels);
  std::vector<FlatPoint> corners(shares.size() * edges);
  FlatPoint quarter_chord;
  for (std::size_t edge = 0; edge < edges; ++edge) {
    if (edge > 0) {
      const std::size_t section = blade * pose.panels + edge - 1;
      const Vec3 chordwise = normalised(pose.on_chord(section, 1) - pose.on_chord(section, 0));
      const Vec3 step = root[edge].quarter_chord - root[edge - 1].quarter_chord;
      quarter_chord = {quarter_chord.x + dot(step, chordwise), quarter_chord.y + norm(across(step, chordwise))};
    }
    for (std::size_t row = 0; row < shares.size(); ++row)
      corners[row * edges + edge] = {quarter_chord.x + (shares[row] - 0.25) * root[edge].chord, quarter_chord.y};
  }
  return corners;
}

}  // namespace

// By Munk's theorem, the mutual drags of two horseshoe vortices add up to their value in the Trefftz plane. This sums
// each pair's excess over that, and takes half of it from each.
std::vector<double> stagger_correction(const Pose& pose, std::size_t blade, std::span<const double> shares,
                                       std::span<const double> rings) {
  const std::size_t panels = pose.panels;
  const std::vector<FlatPoint> corners = flat_corners(pose, blade, shares);
  const std::span own = rings.subspan(blade * shares.size() * panels, shares.size() * panels);
  std::vector<double> horseshoes(own.size());
  for (std::size_t ring = 0; ring < own.size(); ++ring)
    horseshoes[ring] = own[ring] - (ring >= panels ? own[ring - panels] : 0);

  struct Arm {
    double x;
    double y;
    double length;
    double leg;  // 4 pi times the upwash of a unit leg from there, less that of one which starts abeam
  };
  std::vector<Arm> arms(corners.size());
  std::vector<double> drags(panels);
  for (std::size_t target = 0; target < own.size(); ++target) {
    const std::size_t strip = target % panels;
    const Section& section = pose.sections[blade * panels + strip];
    const double fraction =
        norm(section.position - pose.edges_of(blade * panels + strip)->quarter_chord) / section.width;
    const FlatPoint* ends = &corners[target + target / panels];
    const FlatPoint point{std::lerp(ends[0].x, ends[1].x, fraction), std::lerp(ends[0].y, ends[1].y, fraction)};
    for (std::size_t corner = 0; corner < corners.size(); ++corner) {
      const double x = point.x - corners[corner].x;
      const double y = point.y - corners[corner].y;
      const double length = std::sqrt(x * x + y * y);
      arms[corner] = {x, y, length, x / (length * y)};
    }
    const double weight = horseshoes[target] * (ends[1].y - ends[0].y) / (8 * pi);
    for (std::size_t row = 0, source = 0; row < shares.size(); ++row) {
      for (std::size_t other = 0; other < panels; ++other, ++source) {
        const Arm& a = arms[source + row];
        const Arm& b = arms[source + row + 1];
        const double lengths = a.length * b.length;
        const double bound = source == target ? 0
                                              : (a.x * b.y - a.y * b.x) * (a.length + b.length) /
                                                    (lengths * (lengths + a.x * b.x + a.y * b.y));
        const double half = weight * horseshoes[source] * (bound + b.leg - a.leg);
        drags[strip] += half;
        drags[other] += half;
      }
    }
  }
  return drags;
}

}  // namespace wakeloom::modules::lifting_body
