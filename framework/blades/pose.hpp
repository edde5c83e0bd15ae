#pragma once

#include <vector>

#include "framework/blades/blade.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

// Where two panels meet, or a blade ends.
struct Edge {
  Vec3 quarter_chord;
  Vec3 trailing_edge;
  double chord = 0;  // m
};

// A panel, at its control point on the quarter-chord line. The axes are unit vectors.
struct Section {
  Vec3 position;
  Vec3 velocity;     // m/s, of the blade
  Vec3 spin;         // rad/s, its angular velocity
  Vec3 chordwise;    // from the leading to the trailing edge
  Vec3 normal;       // towards the suction side
  Vec3 spanwise;     // from the panel's first edge to its second
  Vec3 axial;        // the directions of the reported f_axial ...
  Vec3 tangential;   // ... and f_tangential
  double span = 0;   // m, the reported r
  double chord = 0;  // m
  double width = 0;  // m
  const BlendedPolar* polar = nullptr;

  // 1 if lift towards the suction side needs a positive circulation about `spanwise`, and -1 on a mirrored blade.
  [[nodiscard]] double handedness() const { return dot(cross(chordwise, spanwise), normal) > 0 ? 1 : -1; }
};

// The bound vortex rings that stand for the blades, `rows` of them along each panel's chord. Rings are numbered by
// blade, then row, then panel.
struct Surface {
  std::size_t rows = 1;
  // By blade, line and edge. Line i leads the rings of row i, and line `rows` is the trailing edge.
  std::vector<Vec3> corners;
  // Where the blades' model needs the flow: first a point on the leading filament of each ring, then any others.
  std::vector<Vec3> points;
  std::vector<Vec3> velocities;  // m/s, of those points
};

// A body's blades at one time, one blade after the other.
struct Pose {
  std::size_t blades = 0;
  std::size_t panels = 0;  // of each blade
  std::vector<Edge> edges;
  std::vector<Section> sections;
  Surface surface;  // laid by the blades' model, once the body has placed the rest

  [[nodiscard]] std::size_t rings() const { return surface.rows * sections.size(); }
  [[nodiscard]] std::size_t ring(std::size_t section, std::size_t row) const {
    return (section / panels * surface.rows + row) * panels + section % panels;
  }

  // The first of a section's two edges.
  [[nodiscard]] const Edge* edges_of(std::size_t section) const { return &edges[section + section / panels]; }

  void clear() {
    blades = 0;
    edges.clear();
    sections.clear();
  }
};

// The axes of a blade without pitch or twist: unit vectors at right angles, in either handedness.
struct BladeFrame {
  Vec3 origin;  // where the span is zero
  Vec3 spanwise;
  Vec3 chordwise;
  Vec3 normal;
};

// Appends a blade at rest, and leaves the directions of the reported forces to the caller. Pitch is in rad, positive
// to feather.
void add_blade(const BladeLayout& layout, const BladeFrame& frame, double pitch, Pose& pose);

// How a body has moved from where its case puts it. It is turned about `centre`, and then displaced.
struct RigidMotion {
  Vec3 centre{};            // m
  Vec3 displacement{};      // m
  Vec3 velocity{};          // m/s
  Vec3 rotation{};          // rad, along its axis
  Vec3 angular_velocity{};  // rad/s
};

// The directions of the reported forces stay as they are.
void move(const RigidMotion& motion, Pose& pose);

// One row of rings from the quarter chord to the trailing edge, with the sections' control points.
void lay_lifting_lines(Pose& pose);

}  // namespace wakeloom
