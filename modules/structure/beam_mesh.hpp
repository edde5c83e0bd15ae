#pragma once

#include "modules/structure/turbine_equations.hpp"

namespace wakeloom::modules::structure {

using Matrix6 = Eigen::Matrix<double, 6, 6>;
using Vector6 = Eigen::Matrix<double, 6, 1>;
using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// All vectors are in the blade's axes at rest.
struct BeamNode {
  Vec3 position;                  // m from the apex
  Vec3 tangent;                   // of the axis
  double mass = 0;                // kg, of the beam between the middles of the two elements that meet here
  Vec3 first_moment{};            // kg m, about the node
  std::array<Vec3, 3> inertia{};  // kg m^2, likewise
};

// A beam as rigid bodies at its nodes, with an elastic joint of six freedoms in the middle of each element (the rigid
// finite elements of Wittbrodt et al. 2006). A joint's translation and rotation vector are the element's strains. The
// strain energy is quadratic in them, however far the beam bends, so that all non-linearity lies in the kinematics.
//
// The strains are combinations of a few fields. The stress resultants are smooth even where the stiffness jumps, so the
// fields are the strains under polynomial resultants, combined into the natural modes of the beam at rest.
struct BeamMesh {
  std::vector<BeamNode> nodes;
  // Six rows for each element, and a column for each mode, which has unit mass.
  RowMatrix strains;
  std::vector<Freedom> modes;  // by rising frequency; their damping is in the matrix
  RowMatrix damping;
};

struct BeamResolution {
  int elements = 0;
  int order = 0;  // the number of polynomials for each moment
};

// The section that a linear beam's station describes: rigid in shear and extension, and flat along its chord.
BeamSection section_of(const BeamStation& station);

// Any damping ratio overrides the beam's own damping. Throws KeyError.
BeamMesh mesh_beam(Beam beam, const Skeleton& skeleton, const BeamResolution& resolution,
                   std::optional<double> damping_ratio);

}  // namespace wakeloom::modules::structure
