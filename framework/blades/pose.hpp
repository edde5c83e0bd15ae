#pragma once

#include <span>
#include <vector>

#include "framework/blades/blade.hpp"
#include "framework/core/archive.hpp"
#include "framework/core/bounds.hpp"
#include "framework/core/frame.hpp"
#include "framework/core/vec3.hpp"

namespace wakeloom {

// A solid cylinder that holds the body wherever it turns.
struct SweptVolume {
  Vec3 centre;
  Vec3 axis;  // a unit vector
  double radius = 0;
  double half_length = 0;

  [[nodiscard]] Bounds bounds() const {
    return joined(around_circle(centre - half_length * axis, axis, radius, 0),
                  around_circle(centre + half_length * axis, axis, radius, 0));
  }

  [[nodiscard]] double distance(const Vec3& point) const {
    const Vec3 arm = point - centre;
    return std::hypot(std::max(0.0, std::abs(dot(arm, axis)) - half_length),
                      std::max(0.0, norm(across(arm, axis)) - radius));
  }

  void keep(Archive& archive) { archive("centre", centre)("axis", axis)("radius", radius)("half_length", half_length); }
};

// Where two panels meet, or a blade ends.
struct Edge {
  Vec3 quarter_chord;
  Vec3 trailing_edge;
  double chord = 0;  // m

  [[nodiscard]] Vec3 on_chord(double share) const { return lerp(quarter_chord, trailing_edge, (share - 0.25) / 0.75); }

  void keep(Archive& archive) {
    archive("quarter_chord", quarter_chord)("trailing_edge", trailing_edge)("chord", chord);
  }
};

// Rotational augmentation: the fractions of the lift loss and of the drag rise by separation that rotation undoes.
struct DelayedStall {
  double lift = 0;
  double drag = 0;

  void keep(Archive& archive) { archive("lift", lift)("drag", drag); }
};

// A strip of a body, on which loads are found and reported. On a blade it is a panel, at its control point on the
// quarter-chord line. The axes are unit vectors.
struct Section {
  Vec3 position;
  Vec3 velocity;                        // m/s, of the blade
  Vec3 spin;                            // rad/s, its angular velocity
  Vec3 chordwise;                       // from the leading to the trailing edge
  Vec3 normal;                          // towards the suction side
  Vec3 spanwise;                        // from the panel's first edge to its second
  Vec3 axial;                           // the directions of the reported f_axial ...
  Vec3 tangential;                      // ... and f_tangential
  double span = 0;                      // m, the reported r
  double chord = 0;                     // m
  double width = 0;                     // m
  const BlendedPolar* polar = nullptr;  // null except on a blade
  DelayedStall delay;

  // A blade's steady coefficients: the polar's, with the stall delayed.
  [[nodiscard]] Coefficients coefficients(double angle_of_attack, double reynolds_number) const;
  [[nodiscard]] Vec3 nose_up() const { return cross(normal, chordwise); }

  // 1 if lift towards the suction side needs a positive circulation about `spanwise`, and -1 on a mirrored blade.
  [[nodiscard]] double handedness() const { return dot(cross(chordwise, spanwise), normal) > 0 ? 1 : -1; }

  void keep(Archive& archive) {
    archive("position", position)("velocity", velocity)("angular_velocity", spin)("chordwise", chordwise);
    archive("normal", normal)("spanwise", spanwise)("axial", axial)("tangential", tangential)("span", span);
    archive("chord", chord)("width", width)("stall_delay", delay);
  }
};

// The bound vortex rings that stand for a body, `rows` of them along each section's chord, and the points at which it
// samples the flow. Rings are numbered by sheet, then row, then section. Without sections there are only points.
struct Surface {
  std::size_t rows = 1;
  // By sheet, line and edge. Line i leads the rings of row i, and line `rows` is the trailing edge.
  std::vector<Vec3> corners;
  // Where the body's model needs the flow: first a point on the leading filament of each ring, then any others.
  std::vector<Vec3> points;
  std::vector<Vec3> velocities;  // m/s, of those points

  void keep(Archive& archive) { archive("corners", corners)("points", points)("velocities", velocities); }
};

// A body at one time. It has blades, one after the other, each with its edges and sections; or, like a hull, only
// sections, side by side on one surface; or, like a disc, neither, and then it places the surface's points itself.
struct Pose {
  std::size_t blades = 0;
  std::size_t panels = 0;  // sections in each sheet
  std::vector<Edge> edges;
  std::vector<Section> sections;
  Surface surface;  // laid by the body's model, once the body has placed the rest
  SweptVolume volume;
  Vec3 velocity;          // m/s, of the volume's centre
  Vec3 foot;              // m, of the tower, if there is one
  Vec3 up{0, 0, 1};       // along it
  bool own_axes = false;  // whether the directions of the reported forces turn with the body

  // Of vortex rings: one for each blade, one for a surface without blades, and none without sections.
  [[nodiscard]] std::size_t sheets() const { return sections.empty() ? 0 : sections.size() / panels; }
  [[nodiscard]] std::size_t rings() const { return surface.rows * sections.size(); }
  [[nodiscard]] std::size_t ring(std::size_t section, std::size_t row) const {
    return (section / panels * surface.rows + row) * panels + section % panels;
  }

  // The first of the two edges of a blade's section.
  [[nodiscard]] const Edge* edges_of(std::size_t section) const { return &edges[section + section / panels]; }

  // The point at a share of the chord that lies in line with a section's control point.
  [[nodiscard]] Vec3 on_chord(std::size_t section, double share) const {
    const Edge* sides = edges_of(section);
    return lerp(sides[0].on_chord(share), sides[1].on_chord(share),
                norm(sections[section].position - sides[0].quarter_chord) / sections[section].width);
  }

  // Starts a pose at rest, without blades.
  void clear(const SweptVolume& swept = {}) {
    blades = 0;
    edges.clear();
    sections.clear();
    volume = swept;
    velocity = foot = {};
    up = {0, 0, 1};
  }

  // Into a pose of the same body, which keeps its polars.
  void keep(Archive& archive);
};

// The axes of a blade without pitch or twist: unit vectors at right angles, in either handedness.
struct BladeFrame {
  Vec3 origin;  // where the span is zero
  Vec3 spanwise;
  Vec3 chordwise;
  Vec3 normal;
};

// Appends a blade whose root is at rest, and leaves the directions of the reported forces to the caller. Pitch is in
// rad, positive to feather, and its rate in rad/s.
void add_blade(const BladeLayout& layout, const BladeFrame& frame, double pitch, Pose& pose, double pitch_rate = 0);

// Appends a blade that `at_rest` holds in its own axes, carried by a frame for each section and then for each edge.
void add_bent_blade(const Pose& at_rest, std::span<const Frame> frames, Pose& pose);

// How a body has moved from where its case puts it. It is turned about `centre`, and then displaced.
struct RigidMotion {
  Vec3 centre{};            // m
  Vec3 displacement{};      // m
  Vec3 velocity{};          // m/s
  Vec3 rotation{};          // rad, along its axis
  Vec3 angular_velocity{};  // rad/s
};

void move(const RigidMotion& motion, Pose& pose);

// Whether the blades turn, with their thrust along the axis: unlike a wing, a parked rotor or a cross-flow rotor.
bool turns_about_shaft(const Pose& pose);

// One row of rings from the quarter chord to the trailing edge, with the sections' control points. Without blades it
// leaves the surface as it is.
void lay_lifting_lines(Pose& pose);

}  // namespace wakeloom
