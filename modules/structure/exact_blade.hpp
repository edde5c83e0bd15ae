#pragma once

#include "modules/structure/beam_mesh.hpp"

namespace wakeloom::modules::structure {

inline Vector6 stacked(const Vec3& upper, const Vec3& lower) {
  return (Vector6() << upper.x, upper.y, upper.z, lower.x, lower.y, lower.z).finished();
}
inline Vec3 upper_half(const Vector6& both) { return {both[0], both[1], both[2]}; }
inline Vec3 lower_half(const Vector6& both) { return {both[3], both[4], both[5]}; }

// How the air's force and moment on a section fall with a step's accelerations: along x, y and z, and about the span.
using AirInertia = Eigen::Matrix4d;

// The exact kinematics and dynamics of one blade, by the recursive Newton-Euler algorithm. All vectors are in the axes
// of the unpitched blade, and motions are over the ground.
class ExactBlade {
 public:
  // The mesh outlives it. The points are a skeleton's.
  ExactBlade(const BeamMesh& mesh, std::span<const Vec3> points);

  static Eigen::MatrixXd mass_at_rest(const BeamMesh& mesh);

  // `hub` is the unpitched frame, whose acceleration includes that against gravity. The blade is turned about its z.
  void move(const Frame& hub, const Coordinate& turn, std::span<const double> amplitudes, std::span<const double> rates,
            std::span<const double> accelerations);

  // The rest are as of `move`.
  [[nodiscard]] Frame frame(std::size_t point) const;
  [[nodiscard]] SectionMotion motion(std::size_t point) const;

  // The air's loads on the first points, less the inertia: the force and the moment about the apex, and then each
  // mode's generalised force. Spare entries may follow.
  void find_forces(std::span<const SectionForce> air, Eigen::VectorXd& forces);
  // Minus the derivative of those by the hub's six accelerations and the modes', with that of the air if there is any.
  // It leaves out the geometric stiffness and the Coriolis forces. It may have spare columns.
  const RowMatrix& find_inertia(std::span<const AirInertia> air);

  // The loads are those of `find_forces`.
  [[nodiscard]] Response::Cut cut(std::size_t node, double sense) const;
  [[nodiscard]] const Frame& root() const { return root_; }

 private:
  // A point moves as a blend of the two nodes around it.
  struct Attachment {
    Vec3 position;  // m, at rest
    std::size_t node;
    double share;  // of the next node
  };
  struct Carried {
    Vec3 position;
    Vec3 velocity;
    Vec3 spin;
    std::array<Vec3, 3> section;  // its axes, without its built-in twist
  };
  // How an element's strains move the node beyond it.
  struct Link {
    Vec3 joint;                   // m, where it turns
    std::array<Vec3, 3> turning;  // for a unit rate of each component of its rotation vector
  };

  void find_carried(std::size_t point);

  const BeamMesh& mesh_;
  std::vector<Attachment> attachments_;
  Frame root_;  // pitched, at the apex
  Vec3 hub_spin_;
  double turn_ = 0;
  std::vector<Frame> nodes_;
  std::vector<std::array<Vec3, 3>> sections_at_rest_;  // the axes of each node's section
  std::vector<std::array<Vec3, 3>> sections_;
  std::vector<Link> links_;
  std::vector<Carried> carried_;
  std::vector<Wrench> beyond_;  // the loads on each node and all beyond it, about the apex
  Eigen::MatrixXd by_mode_;     // the mesh's strains, by columns
  RowMatrix padded_strains_;    // and after six empty columns for the hub
  // Work space.
  std::array<Eigen::VectorXd, 3> strains_;  // with their two rates
  Eigen::VectorXd stresses_;
  std::vector<Matrix6> bodies_;
  RowMatrix partials_;
  RowMatrix momenta_;
  RowMatrix inertia_;
};

}  // namespace wakeloom::modules::structure
