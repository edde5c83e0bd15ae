#pragma once

#include "framework/blades/outline.hpp"
#include "framework/blades/pose.hpp"
#include "framework/panels/panel_grid.hpp"

namespace wakeloom::panels {

// Of a node around a section that has `run` panels.
inline double place_in_run(double node, std::size_t run) { return 1 - 2 * node / static_cast<double>(run); }

// The section of each of a blade's edges, over its chord, and with a sharp trailing edge.
using EdgeShapes = std::vector<std::vector<PlanePoint>>;
EdgeShapes edge_shapes(std::span<const Outline> sections, std::size_t run);

// The nodes of a blade's surface, as in a Skin.
std::vector<Vec3> loft(const Pose& pose, std::size_t blade, const EdgeShapes& shapes);

// In m, from each trailing edge along its chord: the sides of the flat wake that the panels' equations hold.
std::vector<Vec3> wake_sides(const Pose& pose, std::size_t blade);

// A vector in a section's own axes, which are along its chord, span and normal, and back.
inline Vec3 to_section(const Section& section, const Vec3& vector) {
  return {dot(vector, section.chordwise), dot(vector, section.spanwise), dot(vector, section.normal)};
}
inline Vec3 from_section(const Section& section, const Vec3& vector) {
  return vector.x * section.chordwise + vector.y * section.spanwise + vector.z * section.normal;
}

// The linear response of the potential on a blade to any onset flow. That flow is given at a few Chebyshev points along
// each section's chord, in the section's own axes. So one response serves all equal blades, mirrored or slightly bent.
class BladePanels {
 public:
  static constexpr Eigen::Index samples = 5;
  static constexpr Eigen::Index inputs = 3 * samples;  // of a section, by sample and then by axis
  static double sample_place(Eigen::Index sample) {
    return (1 - std::cos(pi * (static_cast<double>(sample) + 0.5) / samples)) / 2;
  }

  // The same panels in two dimensions, in a flow (u, w). Their difference from the exact plane flow is the panels'
  // discretisation error.
  struct PlaneStrip {
    double chord_fraction = 1;            // that lies in the section's plane
    std::array<double, 2> circulation{};  // m, for a unit u and w
    // At each panel: the cosines of its direction, and the perturbation's speed for a unit u and w.
    std::vector<std::array<double, 4>> speeds{};
    std::vector<Vec3> areas{};  // m^2/m
  };

  BladePanels(const Pose& pose, std::size_t blade, const EdgeShapes& shapes);
  // Solves for the responses, which takes seconds. Until then only the shape is known.
  void factor();

  [[nodiscard]] bool same_shape(const BladePanels& other) const;
  [[nodiscard]] std::size_t size() const { return grid_.panels.size(); }
  [[nodiscard]] const PlaneStrip& plane_strip(std::size_t section) const { return plane_strips_[section]; }
  [[nodiscard]] const Eigen::MatrixXd& potentials() const { return potentials_; }  // by panel and input
  // A strip's transpiration is a uniform velocity through its surface, along the section's normal. For given
  // circulations it is transpiration_by_circulation * circulations - transpiration_by_input * inputs.
  [[nodiscard]] const Eigen::MatrixXd& transpiration_by_circulation() const { return transpiration_by_circulation_; }
  [[nodiscard]] const Eigen::MatrixXd& transpiration_by_input() const { return transpiration_by_input_; }

  // In the section's own axes, from its control point.
  struct LocalPanel {
    double x;  // over the chord
    Vec3 arm;
    Vec3 area;
    std::array<double, samples> weights;
  };
  [[nodiscard]] const LocalPanel& local_panel(std::size_t panel) const { return local_panels_[panel]; }
  // |onset|^2 - |surface velocity|^2 (m^2/s^2), for Bernoulli's equation.
  [[nodiscard]] double speed_squared_deficit(std::size_t panel, const Eigen::VectorXd& flow,
                                             std::span<const double> potentials) const;

 private:
  void add_local_panel(std::size_t section, const Quadrilateral& panel, double x);
  void add_caps(const std::vector<Vec3>& nodes, const EdgeShapes& shapes);
  void add_plane_strip(std::size_t section, const std::vector<Vec3>& nodes, double fraction);

  std::vector<Section> sections_;  // all is in the axes of the first
  PanelGrid grid_;
  std::vector<Quadrilateral> wake_;
  std::vector<LocalPanel> local_panels_;
  std::vector<std::size_t> owners_;  // each panel's section
  std::vector<PlaneStrip> plane_strips_;
  Eigen::MatrixXd potentials_;
  Eigen::MatrixXd transpiration_by_circulation_;
  Eigen::MatrixXd transpiration_by_input_;
};

}  // namespace wakeloom::panels
