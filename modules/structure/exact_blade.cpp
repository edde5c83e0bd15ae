#include "modules/structure/exact_blade.hpp"

#include "framework/core/vectorised.hpp"

namespace wakeloom::modules::structure {
namespace {

constexpr Index lanes = 8;  // rows are padded to a multiple of this
constexpr std::array<Vec3, 3> unit_vectors{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

// sum += the factors times the rows, which are `length` long and follow each other.
WAKELOOM_VECTORISED void add_rows(const double* rows, const double* factors, Index count, Index length, double* sum) {
  Index row = 0;
  // Six at once, so that the sum is stored less often.
  for (; row + 6 <= count; row += 6) {
    const double* first = rows + row * length;
    const std::array six{factors[row],     factors[row + 1], factors[row + 2],
                         factors[row + 3], factors[row + 4], factors[row + 5]};
#pragma omp simd
    for (Index column = 0; column < length; ++column) {
      sum[column] += six[0] * first[column] + six[1] * first[length + column] + six[2] * first[2 * length + column] +
                     six[3] * first[3 * length + column] + six[4] * first[4 * length + column] +
                     six[5] * first[5 * length + column];
    }
  }
  for (; row < count; ++row) {
    const double factor = factors[row];
#pragma omp simd
    for (Index column = 0; column < length; ++column) sum[column] += factor * rows[row * length + column];
  }
}

// sum += left^T * right, for factors of six rows. All are stored by rows; `right` and `sum` have `length` columns.
WAKELOOM_VECTORISED void add_product_of_six(const double* left, Index rows, Index stride, const double* right,
                                            Index length, double* sum) {
  for (Index first = 0; first < length; first += lanes) {
    std::array<std::array<double, lanes>, 6> block;
    for (Index inner = 0; inner < 6; ++inner) std::copy_n(right + inner * length + first, lanes, block[inner].data());
    for (Index row = 0; row < rows; ++row) {
      const double* factors = left + row;
      double* target = sum + row * length + first;
#pragma omp simd
      for (Index lane = 0; lane < lanes; ++lane) {
        target[lane] += factors[0] * block[0][lane] + factors[stride] * block[1][lane] +
                        factors[2 * stride] * block[2][lane] + factors[3 * stride] * block[3][lane] +
                        factors[4 * stride] * block[4][lane] + factors[5 * stride] * block[5][lane];
      }
    }
  }
}

// For a rotation vector of length t: a = (1 - cos t) / t^2 and b = (t - sin t) / t^3, with their slopes by t^2. An
// element turns by far less than a radian, where the series are good to 1e-11.
struct RotationSeries {
  double a = 0;
  double b = 0;
  double a_slope = 0;
  double b_slope = 0;

  explicit RotationSeries(double squared) {
    constexpr std::array<std::array<double, 2>, 6> terms{{{-1 / 479001600., -1 / 6227020800.},
                                                          {1 / 3628800., 1 / 39916800.},
                                                          {-1 / 40320., -1 / 362880.},
                                                          {1 / 720., 1 / 5040.},
                                                          {-1 / 24., -1 / 120.},
                                                          {1 / 2., 1 / 6.}}};
    for (const auto& [of_a, of_b] : terms) {
      a_slope = a_slope * squared + a;
      b_slope = b_slope * squared + b;
      a = a * squared + of_a;
      b = b * squared + of_b;
    }
  }
};

Vec3 combined(const std::array<Vec3, 3>& columns, const Vec3& factors) {
  return factors.x * columns[0] + factors.y * columns[1] + factors.z * columns[2];
}

}  // namespace

ExactBlade::ExactBlade(const BeamMesh& mesh, std::span<const Vec3> points)
    : mesh_(mesh),
      nodes_(mesh.nodes.size()),
      links_(mesh.nodes.size() - 1),
      carried_(points.size()),
      beyond_(mesh.nodes.size()),
      by_mode_(mesh.strains),
      bodies_(mesh.nodes.size()) {
  const std::vector<BeamNode>& nodes = mesh.nodes;
  for (const Vec3& point : points) {
    const auto outer = std::ranges::upper_bound(nodes.begin() + 1, nodes.end() - 1, point.z, {},
                                                [](const BeamNode& node) { return node.position.z; });
    const double inner = (outer - 1)->position.z;
    attachments_.push_back({point, static_cast<std::size_t>(outer - nodes.begin() - 1),
                            std::clamp((point.z - inner) / (outer->position.z - inner), 0.0, 1.0)});
  }
  for (const BeamNode& node : nodes) {
    const Vec3 normal = normalised(across({1, 0, 0}, node.tangent));
    sections_at_rest_.push_back({normal, cross(node.tangent, normal), node.tangent});
  }
  sections_ = sections_at_rest_;
  const Index width = (6 + mesh.strains.cols() + lanes - 1) / lanes * lanes;
  padded_strains_.setZero(mesh.strains.rows(), width);
  padded_strains_.middleCols(6, mesh.strains.cols()) = mesh.strains;
}

Eigen::MatrixXd ExactBlade::mass_at_rest(const BeamMesh& mesh) {
  ExactBlade blade(mesh, {});
  const std::vector<double> none(mesh.strains.cols());
  blade.move({}, {}, none, none, none);
  return blade.find_inertia({}).block(6, 6, mesh.strains.cols(), mesh.strains.cols());
}

// Half of an element's chord and of its translation turn with each of its nodes, which makes it second-order accurate.
void ExactBlade::move(const Frame& hub, const Coordinate& turn, std::span<const double> amplitudes,
                      std::span<const double> rates, std::span<const double> accelerations) {
  const std::array coordinates{amplitudes, rates, accelerations};
  for (std::size_t order = 0; order < 3; ++order) {
    strains_[order].setZero(by_mode_.rows());
    add_rows(by_mode_.data(), coordinates[order].data(), by_mode_.cols(), by_mode_.rows(), strains_[order].data());
  }
  hub_spin_ = hub.to_local(hub.spin);
  turn_ = turn.value;
  root_ = Frame{{},
                unit_vectors,
                hub.to_local(hub.velocity),
                hub_spin_,
                hub.to_local(hub.acceleration),
                hub.to_local(hub.spin_rate)}
              .turned(2, turn);
  nodes_[0] = root_.shifted(mesh_.nodes[0].position);
  for (std::size_t element = 0; element < links_.size(); ++element) {
    const auto strain = [&](std::size_t order, std::size_t first) {
      const double* values = strains_[order].data() + 6 * element + first;
      return Vec3{values[0], values[1], values[2]};
    };
    const Vec3 half = 0.5 * (mesh_.nodes[element + 1].position - mesh_.nodes[element].position + strain(0, 0));
    const Frame& inner = nodes_[element];
    Frame joint = inner.shifted(half, 0.5 * strain(1, 0), 0.5 * strain(2, 0));

    const Vec3 angle = inner.to_world(strain(0, 3));
    const Vec3 rate = inner.to_world(strain(1, 3));
    const double squared = dot(angle, angle);
    const RotationSeries series(squared);
    Link& link = links_[element];
    link.joint = joint.origin;
    for (int axis = 0; axis < 3; ++axis) {
      const Vec3 once = cross(angle, inner.axes[axis]);
      const Vec3 twice = cross(angle, once);
      joint.axes[axis] += (1 - squared * series.b) * once + series.a * twice;
      link.turning[axis] = inner.axes[axis] + series.a * once + series.b * twice;
    }
    const Vec3 spin = combined(link.turning, strain(1, 3));
    const Vec3 swept = cross(angle, rate);
    joint.spin += spin;
    joint.spin_rate += cross(inner.spin, spin) + combined(link.turning, strain(2, 3)) + series.b * cross(rate, swept) +
                       2 * dot(angle, rate) * (series.a_slope * swept + series.b_slope * cross(angle, swept));
    nodes_[element + 1] = joint.shifted(half, 0.5 * strain(1, 0), 0.5 * strain(2, 0));
  }
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    for (int axis = 0; axis < 3; ++axis) sections_[node][axis] = nodes_[node].to_world(sections_at_rest_[node][axis]);
  }
  for (std::size_t point = 0; point < carried_.size(); ++point) find_carried(point);
}

void ExactBlade::find_carried(std::size_t point) {
  const auto& [position, node, share] = attachments_[point];
  const Frame& inner = nodes_[node];
  const Frame& outer = nodes_[node + 1];
  const Vec3 inner_arm = inner.to_world(position - mesh_.nodes[node].position);
  const Vec3 outer_arm = outer.to_world(position - mesh_.nodes[node + 1].position);
  // The last term bends the blend into the element's arc.
  const Vec3 kink = outer.origin + inner.origin - 2 * links_[node].joint;
  Carried& found = carried_[point];
  found.position = lerp(inner.origin + inner_arm, outer.origin + outer_arm, share) + share * (1 - share) * kink;
  found.velocity = lerp(inner.velocity + cross(inner.spin, found.position - inner.origin),
                        outer.velocity + cross(outer.spin, found.position - outer.origin), share);
  found.spin = lerp(inner.spin, outer.spin, share);
  for (int axis = 0; axis < 3; ++axis)
    found.section[axis] = lerp(sections_[node][axis], sections_[node + 1][axis], share);
}

Frame ExactBlade::frame(std::size_t point) const {
  const auto& [position, node, share] = attachments_[point];
  const Vec3 along = normalised(lerp(nodes_[node].axes[2], nodes_[node + 1].axes[2], share));
  const Vec3 normal = normalised(across(lerp(nodes_[node].axes[0], nodes_[node + 1].axes[0], share), along));
  const Carried& at = carried_[point];
  return {at.position, {normal, cross(along, normal), along}, at.velocity, at.spin};
}

// The angle is the chord's from the direction of rotation, which is about that of the flow. So it includes the twist
// that edgewise bending gives to a blade that is already bent flapwise.
SectionMotion ExactBlade::motion(std::size_t point) const {
  const Carried& at = carried_[point];
  const double angle = std::atan2(at.section[0].y, at.section[1].y);
  return {at.velocity, angle - 2 * pi * std::floor((angle - turn_) / (2 * pi) + 0.5),
          dot(at.spin - hub_spin_, at.section[2])};
}

void ExactBlade::find_forces(std::span<const SectionForce> air, Eigen::VectorXd& forces) {
  for (std::size_t index = 0; index < nodes_.size(); ++index) {
    const BeamNode& body = mesh_.nodes[index];
    const Frame& node = nodes_[index];
    const Vec3 moment = node.to_world(body.first_moment);
    const Vec3 spin = node.to_local(node.spin);
    const Vec3 force =
        -(body.mass * node.acceleration + cross(node.spin_rate, moment) + cross(node.spin, cross(node.spin, moment)));
    const Vec3 turning =
        combined(body.inertia, node.to_local(node.spin_rate)) + cross(spin, combined(body.inertia, spin));
    beyond_[index] = {force, cross(node.origin, force) - cross(moment, node.acceleration) - node.to_world(turning)};
  }
  for (std::size_t point = 0; point < air.size(); ++point) {
    const auto& [position, node, share] = attachments_[point];
    const Vec3& force = air[point].force;
    const Vec3 moment = cross(carried_[point].position, force) + air[point].moment * carried_[point].section[2];
    beyond_[node] += {(1 - share) * force, (1 - share) * moment};
    beyond_[node + 1] += {share * force, share * moment};
  }
  stresses_.resize(by_mode_.rows());
  for (std::size_t element = links_.size(); element-- > 0;) {
    const Wrench& load = beyond_[element + 1];
    const Link& link = links_[element];
    const Vec3 moment = load.moment_about(link.joint);
    stresses_.segment<6>(6 * static_cast<Index>(element)) =
        stacked(0.5 * (nodes_[element].to_local(load.force) + nodes_[element + 1].to_local(load.force)),
                {dot(link.turning[0], moment), dot(link.turning[1], moment), dot(link.turning[2], moment)});
    beyond_[element] += load;
  }
  forces.setZero(padded_strains_.cols());
  add_rows(padded_strains_.data(), stresses_.data(), padded_strains_.rows(), padded_strains_.cols(), forces.data());
  forces.head<6>() = stacked(beyond_[0].force, beyond_[0].moment);
}

// The sum over the nodes of J^T M J. A column of J is the node's velocity at the apex and its spin, for a unit rate.
const RowMatrix& ExactBlade::find_inertia(std::span<const AirInertia> air) {
  for (std::size_t index = 0; index < nodes_.size(); ++index) {
    const BeamNode& body = mesh_.nodes[index];
    const Frame& node = nodes_[index];
    const Vec3 moment = node.to_world(body.first_moment);
    const Vec3 total = moment + body.mass * node.origin;
    for (int axis = 0; axis < 3; ++axis) {
      const Vec3& unit = unit_vectors[axis];
      bodies_[index].col(axis) = stacked(body.mass * unit, cross(total, unit));
      bodies_[index].col(3 + axis) = stacked(
          cross(unit, total), node.to_world(combined(body.inertia, node.to_local(unit))) +
                                  cross(total, cross(unit, node.origin)) + cross(node.origin, cross(unit, moment)));
    }
  }
  for (std::size_t point = 0; point < air.size(); ++point) {
    const auto& [position, node, share] = attachments_[point];
    Eigen::Matrix<double, 6, 4> wrenches;
    for (int axis = 0; axis < 3; ++axis)
      wrenches.col(axis) = stacked(unit_vectors[axis], cross(carried_[point].position, unit_vectors[axis]));
    wrenches.col(3) = stacked({}, carried_[point].section[2]);
    const Eigen::Matrix<double, 6, 4> half = wrenches.lazyProduct(air[point]);
    const Matrix6 added = half.lazyProduct(wrenches.transpose());
    bodies_[node] += (1 - share) * added;
    bodies_[node + 1] += share * added;
  }
  const Index width = padded_strains_.cols();
  const Index count = 6 + by_mode_.cols();
  partials_.setIdentity(6, width);
  inertia_.setZero(count, width);
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    // A matrix that is stored by columns is its own transpose stored by rows.
    if (node > 0) {
      const Link& link = links_[node - 1];
      Matrix6 screws;
      for (int axis = 0; axis < 3; ++axis) {
        screws.col(axis) = stacked(0.5 * (nodes_[node - 1].axes[axis] + nodes_[node].axes[axis]), {});
        screws.col(3 + axis) = stacked(cross(link.joint, link.turning[axis]), link.turning[axis]);
      }
      add_product_of_six(screws.data(), 6, 6, &padded_strains_(6 * static_cast<Index>(node - 1), 0), width,
                         partials_.data());
    }
    momenta_.setZero(6, width);
    add_product_of_six(bodies_[node].data(), 6, 6, partials_.data(), width, momenta_.data());
    add_product_of_six(partials_.data(), count, width, momenta_.data(), width, inertia_.data());
  }
  return inertia_;
}

Response::Cut ExactBlade::cut(std::size_t node, double sense) const {
  const Frame& at = nodes_[node];
  const Vec3 deflection = root_.to_local(at.origin) - mesh_.nodes[node].position;
  // The twist is the z component of the section's rotation vector, as in BeamDyn.
  std::array<Vec3, 3> turned;
  for (int axis = 0; axis < 3; ++axis) turned[axis] = root_.to_local(at.axes[axis]);
  const Vec3 sine = 0.5 * Vec3{turned[1].z - turned[2].y, turned[2].x - turned[0].z, turned[0].y - turned[1].x};
  const double angle = std::atan2(norm(sine), (turned[0].x + turned[1].y + turned[2].z - 1) / 2);
  // An inner node's own load lies half on either side of it.
  Wrench load = node + 1 < nodes_.size() ? beyond_[node] : Wrench{};
  if (node > 0 && node + 1 < nodes_.size())
    load = {0.5 * (load.force + beyond_[node + 1].force), 0.5 * (load.moment + beyond_[node + 1].moment)};
  const Frame section{.axes = sections_[node]};
  const Vec3 force = section.to_local(load.force);
  const Vec3 moment = section.to_local(load.moment_about(at.origin));
  return {mesh_.nodes[node].position.z,
          {deflection.x, sense * deflection.y, deflection.z},
          norm(sine) > 0 ? -sense * angle * sine.z / norm(sine) : 0,
          {force.x, sense * force.y, force.z},
          {moment.y, -sense * moment.x, -sense * moment.z}};
}

}  // namespace wakeloom::modules::structure
