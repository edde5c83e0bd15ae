#include "modules/structure/beam_mesh.hpp"

#include <fmt/format.h>
#include "framework/core/errors.hpp"
#include "modules/structure/exact_blade.hpp"

namespace wakeloom::modules::structure {
namespace {

// The beam's axis, for a clockwise blade.
class BeamAxis {
 public:
  BeamAxis(const std::vector<Station>& stations, double root) : root_(root) {
    for (const Station& station : stations) {
      prebend_.add(station.span, station.prebend);
      sweep_.add(station.span, station.sweep);
      twist_.add(station.span, station.twist);
    }
  }

  [[nodiscard]] Vec3 position(double span) const { return {prebend_.at(span), sweep_.at(span), root_ + span}; }
  // Of the position, by the span.
  [[nodiscard]] Vec3 slope(double span) const { return {prebend_.slope(span), sweep_.slope(span), 1}; }
  [[nodiscard]] Frame frame(double span) const {
    const Vec3 along = normalised(slope(span));
    const Vec3 normal = normalised(across({1, 0, 0}, along));
    return Frame{position(span), {normal, cross(along, normal), along}}.turned(2, {-twist_.at(span)});
  }

 private:
  double root_;
  Curve prebend_;
  Curve sweep_;
  Curve twist_;
};

// A freedom that is rigid at either end is rigid between them.
BeamSection section_at(const std::vector<BeamSection>& all, double span) {
  const auto outer = std::ranges::upper_bound(all.begin() + 1, all.end() - 1, span, {}, &BeamSection::span);
  BeamSection found = *(outer - 1);
  const double share = std::clamp((span - found.span) / (outer->span - found.span), 0.0, 1.0);
  for (int row = 0; row < 6; ++row) {
    const bool rigid = found.stiffness[row][row] == 0 || outer->stiffness[row][row] == 0;
    for (int column = row; column < 6; ++column)
      found.stiffness[row][column] = std::lerp(found.stiffness[row][column], outer->stiffness[row][column], share);
    if (rigid) found.stiffness[row][row] = 0;
  }
  const double mass = std::lerp(found.mass, outer->mass, share);
  found.centre = lerp(found.mass * found.centre, outer->mass * outer->centre, share) / mass;
  found.mass = mass;
  for (std::size_t entry = 0; entry < found.inertia.size(); ++entry)
    found.inertia[entry] = std::lerp(found.inertia[entry], outer->inertia[entry], share);
  found.origin = lerp(found.origin, outer->origin, share);
  found.twist = std::lerp(found.twist, outer->twist, share);
  return found;
}

Matrix6 compliance_of(const BeamSection& section) {
  Vector6 scale;  // to a unit diagonal, and 0 where it is rigid
  for (int row = 0; row < 6; ++row)
    scale[row] = section.stiffness[row][row] > 0 ? 1 / std::sqrt(section.stiffness[row][row]) : 0;
  Matrix6 scaled = Matrix6::Identity();
  for (int row = 0; row < 6; ++row) {
    for (int column = row + 1; column < 6; ++column)
      scaled(row, column) = scaled(column, row) = scale[row] * scale[column] * section.stiffness[row][column];
  }
  return scale.asDiagonal() * Matrix6(LuDecomposition(scaled).inverse()) * scale.asDiagonal();
}

// `axes` are the section's own, of either handedness.
void lump(const BeamSection& section, const Frame& axes, double length, BeamNode& node) {
  const Vec3 arm = axes.origin - node.position;
  const double mass = length * section.mass;
  const Vec3 moment = mass * axes.to_world(section.centre);
  const auto& [xx, yy, zz, xy] = section.inertia;
  for (int axis = 0; axis < 3; ++axis) {
    Vec3 spin;
    spin[axis] = 1;
    const Vec3 own = axes.to_local(spin);
    node.inertia[axis] += length * axes.to_world({xx * own.x + xy * own.y, xy * own.x + yy * own.y, zz * own.z}) +
                          cross(mass * arm + moment, cross(spin, arm)) + cross(arm, cross(spin, moment));
  }
  node.mass += mass;
  node.first_moment += mass * arm + moment;
}

// The share of the span at a share of the elements. They shorten towards the tip, where a blade's stiffness falls by
// orders of magnitude within a few metres.
double graded(double share) { return 0.1 * share + 0.9 * std::sin(pi / 2 * share); }

// Of each element, for the force and the moment at its middle.
struct Joint {
  Matrix6 compliance = Matrix6::Zero();
  Matrix6 damping = Matrix6::Zero();  // the power lost is its quadratic form in the rate of that stress
};

std::vector<Joint> integrate_sections(const Beam& beam, const Skeleton& skeleton, int elements,
                                      std::vector<BeamNode>& nodes) {
  constexpr int slices = 16;  // of an element
  const BeamAxis axis(beam.axis, skeleton.line.front().span);
  const auto span_at = [&](double node) {
    return beam.sections.back().span * graded(std::clamp(node / elements, 0.0, 1.0));
  };
  const auto mirrored = [&](const Vec3& vector) { return Vec3{vector.x, skeleton.sense * vector.y, vector.z}; };
  for (int node = 0; node <= elements; ++node) {
    const Vec3 chord = axis.position(span_at(node + 0.1)) - axis.position(span_at(node - 0.1));
    nodes.push_back({mirrored(axis.position(span_at(node))), mirrored(normalised(chord))});
  }
  const Vector6 times = Vector6::Map(beam.damping_times.value_or(std::array<double, 6>{}).data());
  std::vector<Joint> joints(elements);
  for (int slice = 0; slice < elements * slices; ++slice) {
    const int element = slice / slices;
    const double width = span_at(element + 1) - span_at(element);
    const double span = span_at(element) + width * (slice % slices + 0.5) / slices;
    const double length = width / slices * norm(axis.slope(span));
    const BeamSection section = section_at(beam.sections, span);
    Frame axes = axis.frame(span).shifted(section.origin).turned(2, {-section.twist});
    axes.origin = mirrored(axes.origin);
    std::ranges::transform(axes.axes, axes.axes.begin(), mirrored);
    lump(section, axes, length, nodes[(slice + slices / 2) / slices]);

    const Vec3 arm = lerp(nodes[element].position, nodes[element + 1].position, 0.5) - axes.origin;
    Matrix6 resultants;  // in the section, of those at the joint
    for (int column = 0; column < 3; ++column) {
      Vec3 unit;
      unit[column] = 1;
      resultants.col(column) = stacked(axes.to_local(unit), skeleton.sense * axes.to_local(cross(arm, unit)));
      resultants.col(3 + column) = stacked({}, skeleton.sense * axes.to_local(unit));
    }
    const Matrix6 strains = length * compliance_of(section).lazyProduct(resultants);
    joints[element].compliance += strains.transpose().lazyProduct(resultants);
    resultants = times.asDiagonal() * resultants;
    joints[element].damping += strains.transpose().lazyProduct(resultants);
  }
  nodes.back().mass += beam.tip_mass;
  return joints;
}

// Six rows for each joint, and a column for each Legendre polynomial of each component. A force is the slope of a
// moment, and strains the beam little, so the forces get half as many.
Eigen::MatrixXd polynomial_stresses(const BeamResolution& resolution) {
  const int forces = (resolution.order + 1) / 2;
  Eigen::MatrixXd stresses = Eigen::MatrixXd::Zero(6 * resolution.elements, 3 * (forces + resolution.order));
  for (int component = 0, column = 0; component < 6; ++component) {
    for (int degree = 0; degree < (component < 3 ? forces : resolution.order); ++degree, ++column) {
      for (int joint = 0; joint < resolution.elements; ++joint)
        stresses(6 * joint + component, column) =
            std::legendre(degree, 2 * graded((joint + 0.5) / resolution.elements) - 1);
    }
  }
  return stresses;
}

Eigen::MatrixXd times_joints(const std::vector<Joint>& joints, Matrix6 Joint::* matrix,
                             const Eigen::MatrixXd& stresses) {
  Eigen::MatrixXd product(stresses.rows(), stresses.cols());
  for (Index row = 0; row < stresses.rows(); row += 6)
    product.middleRows(row, 6) = matrix_product(joints[row / 6].*matrix, stresses.middleRows(row, 6));
  return product;
}

// The eigenvectors by falling eigenvalue, scaled to make the matrix the identity, without those of its null space.
Eigensystem whitening(const Eigen::MatrixXd& matrix) {
  if (!matrix.allFinite()) throw KeyError("", "a beam's masses or stiffnesses are out of range; check their units");
  const Eigensystem all = symmetric_eigensystem(matrix);
  const Index kept = (all.values.array() > std::max(0.0, 1e-10 * all.values.maxCoeff())).count();
  if (kept == 0) throw KeyError("", "a beam's masses or stiffnesses are out of range; check their units");
  const Eigen::VectorXd values = all.values.tail(kept).reverse();
  return {values, all.vectors.rightCols(kept).rowwise().reverse() * values.cwiseSqrt().cwiseInverse().asDiagonal()};
}

// Names each mode by the strain that holds most of its energy, and tunes and damps it.
void describe_modes(const Beam& beam, const Eigen::MatrixXd& stresses, const Eigen::VectorXd& frequencies,
                    std::optional<double> damping_ratio, BeamMesh& mesh) {
  constexpr std::array names{"flap", "edge", "extension", "torsion"};
  constexpr std::array kind_of{0, 1, 2, 1, 0, 3};
  const double length = norm(mesh.nodes.back().position - mesh.nodes.front().position);
  std::array<std::size_t, 4> counts{};
  for (Index mode = 0; mode < frequencies.size(); ++mode) {
    std::array<double, 4> energies{};
    double turn = 0;  // rad, a bound for that of any section
    for (Index row = 0; row < stresses.rows(); ++row) {
      energies[kind_of[row % 6]] += stresses(row, mode) * mesh.strains(row, mode);
      turn += std::abs(mesh.strains(row, mode)) / (row % 6 < 3 ? length : 1);
    }
    const auto kind = std::ranges::max_element(energies) - energies.begin();
    const std::size_t order = counts[kind]++;
    const ModeTuning& tuning = kind == 1 ? beam.edge : beam.flap;
    const double factor = kind < 2 && order < tuning.stiffness_factors.size() ? tuning.stiffness_factors[order] : 1;
    const double frequency = std::sqrt(factor) * frequencies[mode];
    mesh.modes.push_back(
        {fmt::format("blade_{}_{}", names[kind], order + 1), square(frequency), 0, frequency, 0.5 / turn});
    if (beam.damping_times && !damping_ratio) continue;
    const bool by_kind = beam.damping_ratios.empty();
    const auto& ratios = by_kind ? tuning.damping_ratios : beam.damping_ratios;
    const double given = ratios.empty()
                             ? default_blade_damping
                             : ratios[std::min(by_kind ? order : static_cast<std::size_t>(mode), ratios.size() - 1)];
    mesh.damping(mode, mode) = 2 * damping_ratio.value_or(given) * frequency;
  }
}

}  // namespace

BeamSection section_of(const BeamStation& station) {
  const Vec3 centre = rotated(station.centre_of_mass - station.elastic_axis, {0, 0, 1}, station.twist);
  const double edgewise = station.torsion_inertia + station.mass * square(centre.y);
  const double flapwise = station.mass * square(centre.x);
  BeamSection section{station.span,
                      {},
                      station.mass,
                      centre,
                      {edgewise, flapwise, edgewise + flapwise, -station.mass * centre.x * centre.y},
                      station.elastic_axis,
                      station.twist};
  section.stiffness[3][3] = station.edge_stiffness;
  section.stiffness[4][4] = station.flap_stiffness;
  section.stiffness[5][5] = station.torsion_stiffness;
  return section;
}

BeamMesh mesh_beam(Beam beam, const Skeleton& skeleton, const BeamResolution& resolution,
                   std::optional<double> damping_ratio) {
  if (beam.sections.empty()) std::ranges::transform(beam.stations, std::back_inserter(beam.sections), section_of);
  if (beam.axis.empty()) {
    const double share = beam.follows_blade ? 1 : 0;
    for (const Station& edge : skeleton.line)
      beam.axis.push_back({edge.span - skeleton.line.front().span, 0, 0, share * edge.prebend, share * edge.sweep});
  }
  BeamMesh mesh;
  const std::vector<Joint> joints = integrate_sections(beam, skeleton, resolution.elements, mesh.nodes);
  Eigen::MatrixXd stresses = polynomial_stresses(resolution);
  const auto strains = [&] { return times_joints(joints, &Joint::compliance, stresses); };
  // First to unit energy, since the components differ by orders of magnitude, and then to a unit stiffness matrix.
  const Eigen::RowVectorXd energies = stresses.cwiseProduct(strains()).colwise().sum();
  for (Index column = 0; column < stresses.cols(); ++column)
    stresses.col(column) *= energies[column] > 1e-20 * energies.maxCoeff() ? 1 / std::sqrt(energies[column]) : 0;
  stresses = matrix_product(stresses, whitening(matrix_product(stresses.transpose(), strains())).vectors);
  // The mass matrix's eigenvalues are then 1 / omega^2.
  mesh.strains = strains();
  const Eigensystem natural = whitening(ExactBlade::mass_at_rest(mesh));
  stresses = matrix_product(stresses, natural.vectors);
  mesh.strains = strains();
  mesh.damping.setZero(stresses.cols(), stresses.cols());
  if (!damping_ratio)
    mesh.damping = matrix_product(stresses.transpose(), times_joints(joints, &Joint::damping, stresses));
  describe_modes(beam, stresses, natural.values.cwiseSqrt().cwiseInverse(), damping_ratio, mesh);
  return mesh;
}

}  // namespace wakeloom::modules::structure
