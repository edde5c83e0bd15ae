#include "modules/lifting_body/panel/blade_panels.hpp"

#include "framework/core/linear_algebra.hpp"
#include "framework/panels/plane_flow.hpp"

namespace wakeloom::panels {
namespace {

using Eigen::Index;

struct EdgeAxes {
  Vec3 chordwise;
  Vec3 normal;
  double chord;  // m; a pointed tip keeps a little
};

EdgeAxes axes_of(const Pose& pose, std::size_t blade, std::size_t index) {
  const Edge& edge = pose.edges_of(blade * pose.panels)[index];
  const Section& inner = pose.sections[blade * pose.panels + std::max<std::size_t>(index, 1) - 1];
  const Section& outer = pose.sections[blade * pose.panels + std::min(index, pose.panels - 1)];
  const double least = 0.02 * std::max(inner.chord, outer.chord);
  const Edge& directed = edge.chord > 0 ? edge : (&edge)[index == 0 ? 1 : -1];
  const Vec3 chordwise = normalised(directed.trailing_edge - directed.quarter_chord);
  return {chordwise, normalised(across(inner.normal + outer.normal, chordwise)), std::max(edge.chord, least)};
}

}  // namespace

EdgeShapes edge_shapes(std::span<const Outline> sections, std::size_t run) {
  EdgeShapes shapes(sections.size() + 1, std::vector<PlanePoint>(run + 1));
  for (std::size_t edge = 0; edge < shapes.size(); ++edge) {
    const Outline outline =
        sections[std::max<std::size_t>(edge, 1) - 1].blended(sections[std::min(edge, sections.size() - 1)], 0.5);
    const double gap = (outline.at(1) - outline.at(-1)).imag();
    for (std::size_t node = 0; node <= run / 2; ++node) {
      const double place = place_in_run(static_cast<double>(node), run);
      const PlanePoint middle = (outline.at(place) + outline.at(-place)) / 2.0;
      const double x = middle.real();
      const double half =
          std::max((outline.at(place) - middle).imag() - gap / 2 * square(square(x)), 2e-3 * x * (1 - x));
      shapes[edge][node] = middle + PlanePoint(0, half);
      shapes[edge][run - node] = middle - PlanePoint(0, half);
    }
  }
  return shapes;
}

std::vector<Vec3> loft(const Pose& pose, std::size_t blade, const EdgeShapes& shapes) {
  std::vector<Vec3> nodes;
  nodes.reserve(shapes.size() * shapes.front().size());
  for (std::size_t edge = 0; edge < shapes.size(); ++edge) {
    const auto [chordwise, normal, chord] = axes_of(pose, blade, edge);
    const Vec3& origin = pose.edges_of(blade * pose.panels)[edge].quarter_chord;
    for (const PlanePoint& point : shapes[edge])
      nodes.push_back(origin + chord * ((point.real() - 0.25) * chordwise + point.imag() * normal));
  }
  return nodes;
}

std::vector<Vec3> wake_sides(const Pose& pose, std::size_t blade) {
  const double length =
      8 *
      std::ranges::max(std::span(pose.sections).subspan(blade * pose.panels, pose.panels), {}, &Section::chord).chord;
  std::vector<Vec3> sides(pose.panels + 1);
  for (std::size_t edge = 0; edge < sides.size(); ++edge) sides[edge] = length * axes_of(pose, blade, edge).chordwise;
  return sides;
}

BladePanels::BladePanels(const Pose& pose, std::size_t blade, const EdgeShapes& shapes)
    : grid_{shapes.front().size() - 1} {
  const Section& root = pose.sections[blade * pose.panels];
  const std::size_t run = grid_.run;
  std::vector<Vec3> nodes = loft(pose, blade, shapes);
  for (Vec3& node : nodes) node = to_section(root, node - root.position);
  const std::vector<Vec3> sides = wake_sides(pose, blade);
  for (std::size_t index = 0; index < pose.panels; ++index) {
    Section& section = sections_.emplace_back(pose.sections[blade * pose.panels + index]);
    const double fraction =
        norm(section.position - pose.edges_of(blade * pose.panels + index)->quarter_chord) / section.width;
    section.position -= root.position;
    for (Vec3* vector : {&section.position, &section.chordwise, &section.spanwise, &section.normal})
      *vector = to_section(root, *vector);
    grid_.add_strip(std::span(nodes).subspan(index * (run + 1)), fraction);
    for (std::size_t panel = 0; panel < run; ++panel)
      add_local_panel(index, grid_.panels[index * run + panel],
                      (shapes[index][panel] + shapes[index][panel + 1]).real() / 2);
    const Vec3& inner = nodes[index * (run + 1)];
    const Vec3& outer = nodes[(index + 1) * (run + 1)];
    const std::array corners{inner, inner + to_section(root, sides[index]), outer + to_section(root, sides[index + 1]),
                             outer};
    wake_.push_back({corners, (corners[0] + corners[1] + corners[2] + corners[3]) / 4});
    add_plane_strip(index, nodes, fraction);
  }
  add_caps(nodes, shapes);
}

void BladePanels::add_local_panel(std::size_t section, const Quadrilateral& panel, double x) {
  const Section& axes = sections_[section];
  LocalPanel& local_panel = local_panels_.emplace_back(
      LocalPanel{x, to_section(axes, panel.centre - axes.position), to_section(axes, panel.area()), {}});
  for (Index sample = 0; sample < samples; ++sample) {
    local_panel.weights[sample] = 1;
    for (Index other = 0; other < samples; ++other) {
      if (other != sample)
        local_panel.weights[sample] *= (x - sample_place(other)) / (sample_place(sample) - sample_place(other));
    }
  }
  owners_.push_back(section);
}

void BladePanels::add_caps(const std::vector<Vec3>& nodes, const EdgeShapes& shapes) {
  const std::size_t run = grid_.run;
  for (const std::size_t edge : {std::size_t{0}, grid_.strips}) {
    const Vec3* ring = &nodes[edge * (run + 1)];
    for (std::size_t node = 0; node < run / 2; ++node) {
      std::array corners{ring[node], ring[node + 1], ring[run - node - 1], ring[run - node]};
      if (edge > 0) std::ranges::reverse(corners);
      grid_.panels.push_back({corners, (corners[0] + corners[1] + corners[2] + corners[3]) / 4});
      add_local_panel(std::min(edge, grid_.strips - 1), grid_.panels.back(),
                      (shapes[edge][node] + shapes[edge][node + 1]).real() / 2);
    }
  }
}

void BladePanels::add_plane_strip(std::size_t section, const std::vector<Vec3>& nodes, double fraction) {
  const auto run = static_cast<Index>(grid_.run);
  const auto corner = [&](Index node) {
    return to_section(sections_[section],
                      lerp(nodes[section * (run + 1) + node], nodes[(section + 1) * (run + 1) + node], fraction));
  };
  std::vector<PlanePoint> points(run + 1);
  for (Index node = 0; node <= run; ++node) points[node] = {corner(node).x, corner(node).z};
  const auto middle = [&](Index panel) { return (points[panel] + points[panel + 1]) / 2.0; };
  const Vec3 downstream =
      to_section(sections_[section], wake_.back().centre - (wake_.back().corners[0] + wake_.back().corners[3]) / 2);
  PlaneStrip& plane_strip =
      plane_strips_.emplace_back(PlaneStrip{std::abs(points[0] - points[run / 2]) / norm(corner(0) - corner(run / 2))});

  Eigen::MatrixXd matrix(run, run);
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(run, 2);
  for (Index row = 0; row < run; ++row) {
    const PlanePoint side = points[row + 1] - points[row];
    plane_strip.areas.push_back({side.imag(), 0, -side.real()});
    for (Index panel = 0; panel < run; ++panel) {
      const PlanePoint along = (points[panel + 1] - points[panel]) / std::abs(points[panel + 1] - points[panel]);
      const double source = log_integrals(middle(row), points[panel], points[panel + 1])[0].real() / (2 * pi);
      matrix(row, panel) =
          panel == row ? -0.5 : -std::arg((middle(row) - points[panel + 1]) / (middle(row) - points[panel])) / (2 * pi);
      sums(row, 0) += source * along.imag();
      sums(row, 1) -= source * along.real();
    }
    const double wake = -std::arg((points[0] - middle(row)) / PlanePoint(downstream.x, downstream.z)) / (2 * pi);
    matrix(row, 0) += wake;
    matrix(row, run - 1) -= wake;
  }
  const Eigen::MatrixXd potential = solve_overwriting(matrix, sums);
  plane_strip.circulation = {potential(0, 0) - potential(run - 1, 0), potential(0, 1) - potential(run - 1, 1)};
  for (Index panel = 0; panel < run; ++panel) {
    const Index from = std::max<Index>(panel - 1, 0);
    const Index to = std::min(panel + 1, run - 1);
    const PlanePoint way = middle(to) - middle(from);
    const double length = std::abs(way);
    plane_strip.speeds.push_back({way.real() / length, way.imag() / length,
                                  (potential(to, 0) - potential(from, 0)) / length,
                                  (potential(to, 1) - potential(from, 1)) / length});
  }
}

void BladePanels::factor() {
  if (potentials_.size() > 0) return;
  const auto strips = static_cast<Index>(grid_.strips);
  const auto run = static_cast<Index>(grid_.run);
  std::vector<Vec3> normals(size());
  std::ranges::transform(local_panels_, normals.begin(),
                         [](const LocalPanel& local_panel) { return normalised(local_panel.area); });
  potentials_ = grid_.solve(strips * inputs, [&](std::size_t row, std::span<double> doublets,
                                                 std::span<const double> sinks, std::span<double> sums) {
    // The Kutta condition: the wake's doublet strength is the jump between the two trailing-edge panels.
    for (Index strip = 0; strip < strips; ++strip) {
      const double wake = wake_[strip].doublet(grid_.panels[row].centre);
      doublets[strip * run] += wake;
      doublets[strip * run + run - 1] -= wake;
    }
    for (std::size_t panel = 0; panel < size(); ++panel) {
      double* sum = &sums[owners_[panel] * inputs];
      for (const double weight : local_panels_[panel].weights) {
        for (int axis = 0; axis < 3; ++axis) *sum++ -= sinks[panel] * weight * normals[panel][axis];
      }
    }
  });
  Eigen::MatrixXd by_input(strips, strips * inputs);
  for (Index strip = 0; strip < strips; ++strip)
    by_input.row(strip) = potentials_.row(strip * run) - potentials_.row(strip * run + run - 1);
  Eigen::MatrixXd by_transpiration = Eigen::MatrixXd::Zero(strips, strips);
  for (Index input = 2; input < by_input.cols(); input += 3)
    by_transpiration.col(input / inputs) += by_input.col(input);
  transpiration_by_circulation_ = LuDecomposition(by_transpiration).inverse();
  transpiration_by_input_ = matrix_product(transpiration_by_circulation_, by_input);
}

bool BladePanels::same_shape(const BladePanels& other) const {
  const double slack = 1e-7 * norm(sections_.back().position);
  return std::ranges::equal(grid_.panels, other.grid_.panels, [&](const Quadrilateral& a, const Quadrilateral& b) {
    return norm(a.centre - b.centre) < slack;
  });
}

double BladePanels::speed_squared_deficit(std::size_t panel, const Eigen::VectorXd& flow,
                                          std::span<const double> potentials) const {
  const double* input = &flow.coeffRef(static_cast<Index>(owners_[panel]) * inputs);
  Vec3 onset;
  for (Index sample = 0; sample < samples; ++sample)
    onset +=
        local_panels_[panel].weights[sample] * Vec3{input[3 * sample], input[3 * sample + 1], input[3 * sample + 2]};
  const Vec3 along = grid_.velocity(panel, from_section(sections_[owners_[panel]], onset), potentials);
  return dot(onset, onset) - dot(along, along);
}

}  // namespace wakeloom::panels
