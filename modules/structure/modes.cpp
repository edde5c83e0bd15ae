#include "modules/structure/modes.hpp"

#include <fmt/format.h>
#include <algorithm>
#include "framework/core/errors.hpp"
#include "framework/core/linear_algebra.hpp"
#include "framework/core/numbers.hpp"

namespace wakeloom::modules::structure {
namespace {

constexpr int samples = 8;  // of the properties, in an element

}  // namespace

void deflect(const BeamPoint& point, std::span<const double> amplitudes, std::span<const double> rates,
             Deflected& result) {
  const std::size_t count = amplitudes.size();
  result.position = point.position;
  result.velocity = result.acceleration = result.rotation = result.spin = {};
  for (std::size_t mode = 0; mode < count; ++mode) {
    double shortening = 0;
    double shortening_rate = 0;
    for (std::size_t other = 0; other < count; ++other) {
      shortening += point.shortening[mode * count + other] * amplitudes[other];
      shortening_rate += point.shortening[mode * count + other] * rates[other];
    }
    result.partials[mode] = point.displacement[mode] - Vec3{0, 0, shortening};
    result.position += amplitudes[mode] * (point.displacement[mode] - Vec3{0, 0, shortening / 2});
    result.velocity += rates[mode] * result.partials[mode];
    result.acceleration.z -= rates[mode] * shortening_rate;
    result.rotation += amplitudes[mode] * point.rotation[mode];
    result.spin += rates[mode] * point.rotation[mode];
  }
}

BeamModes::BeamModes(Beam beam, double root, const std::array<int, 3>& counts, double carried)
    : beam_(std::move(beam)), root_(root) {
  if (beam_.stations.empty()) return;
  width_ = beam_.stations.back().span / elements;
  if (counts != std::array<int, 3>{}) find_modes(counts, carried);
}

BeamStation BeamModes::station(double span) const {
  const auto& all = beam_.stations;
  const auto outer = std::ranges::upper_bound(all.begin() + 1, all.end() - 1, span, {}, &BeamStation::span);
  BeamStation found = *(outer - 1);
  const double share = std::clamp((span - found.span) / (outer->span - found.span), 0.0, 1.0);
  for (const auto value :
       {&BeamStation::span, &BeamStation::mass, &BeamStation::flap_stiffness, &BeamStation::edge_stiffness,
        &BeamStation::twist, &BeamStation::torsion_stiffness, &BeamStation::torsion_inertia}) {
    found.*value += share * ((*outer).*value - found.*value);
  }
  found.elastic_axis = lerp(found.elastic_axis, outer->elastic_axis, share);
  found.centre_of_mass = lerp(found.centre_of_mass, outer->centre_of_mass, share);
  return found;
}

std::vector<BeamPoint> BeamModes::lumped_masses() const {
  if (beam_.stations.empty()) return {};
  std::vector<BeamPoint> all(elements);
  for (int element = 0; element < elements; ++element) {
    BeamPoint& lumped = all[element];
    for (int sample = 0; sample < samples; ++sample) {
      const BeamStation here = station(width_ * (element + (sample + 0.5) / samples));
      lumped.mass += here.mass * width_ / samples;
      lumped.torsion_inertia += here.torsion_inertia * width_ / samples;
      lumped.position += here.mass * width_ / samples * (here.centre_of_mass + Vec3{0, 0, root_ + here.span});
    }
    lumped.position = lumped.position / lumped.mass;
  }
  const BeamStation& tip = beam_.stations.back();
  all.push_back({.position = tip.elastic_axis + Vec3{0, 0, root_ + tip.span}, .mass = beam_.tip_mass});
  return all;
}

// Torsion turns each section about its own elastic axis, as on a straight beam: a blade at work is bent the other way
// from its prebend, so the lever that the prebend gives would be more wrong than none.
std::array<Vec3, 2> BeamModes::response(const Vec3& position, int element, const Vec3& curvature) const {
  const double beyond = position.z - root_ - element * width_;
  const double bent = std::clamp(beyond, 0.0, width_);
  if (bent == 0) return {};
  const auto offset = [&](double span) { return Vec3{position.x, position.y, 0} - station(span).elastic_axis; };
  const Vec3 rotation = bent * curvature;
  const Vec3 arm = offset(element * width_ + bent / 2) + Vec3{0, 0, beyond - bent / 2};
  return {cross({rotation.x, rotation.y, 0}, arm) + cross({0, 0, rotation.z}, offset(position.z - root_)), rotation};
}

// The unknowns are scaled so that the stiffness matrix is the identity. The mass matrix's eigenvalues are then 1 /
// omega^2.
void BeamModes::find_modes(const std::array<int, 3>& counts, double carried) {
  const int kinds = counts[torsion] > 0 ? 3 : 2;
  std::vector<Vec3> strains;
  for (int element = 0; element < elements; ++element) {
    Vec3 compliance;
    for (int sample = 0; sample < samples; ++sample) {
      const BeamStation here = station(width_ * (element + (sample + 0.5) / samples));
      compliance +=
          Vec3{1 / here.flap_stiffness, 1 / here.edge_stiffness, kinds > 2 ? 1 / here.torsion_stiffness : 0} / samples;
    }
    const std::array axes{Vec3{0, 1, 0}, Vec3{-1, 0, 0}, Vec3{0, 0, 1}};
    for (int kind = 0; kind < kinds; ++kind) {
      strains.push_back(std::sqrt(compliance[kind] / width_) *
                        rotated(axes[kind], {0, 0, -1}, station(width_ * (element + 0.5)).twist));
    }
  }
  std::vector<BeamPoint> points = lumped_masses();
  points.back().mass += carried;
  const auto unknowns = static_cast<Index>(strains.size());
  // Four rows for each mass: its motion along x, y and z, and its twist.
  Eigen::MatrixXd motion(4 * points.size(), unknowns);
  for (Index row = 0; row < motion.rows(); row += 4) {
    const BeamPoint& lumped = points[row / 4];
    for (Index column = 0; column < unknowns; ++column) {
      const auto [displacement, rotation] =
          response(lumped.position, static_cast<int>(column / kinds), strains[column]);
      for (int axis = 0; axis < 3; ++axis) motion(row + axis, column) = std::sqrt(lumped.mass) * displacement[axis];
      motion(row + 3, column) = std::sqrt(lumped.torsion_inertia) * rotation.z;
    }
  }
  const Eigen::MatrixXd mass = matrix_product(motion.transpose(), motion);
  if (!mass.allFinite()) throw KeyError("", "a beam's masses or stiffnesses are out of range; check their units");
  const Eigensystem eigensystem = symmetric_eigensystem(mass);
  std::array<int, 3> found{};
  for (Index column = unknowns - 1; column > unknowns / 2 && found != counts; --column) {
    Mode mode{flap, 0, 1 / std::sqrt(eigensystem.values[column]), 0, 0, std::vector<Vec3>(elements)};
    std::array<double, 3> energies{};
    for (Index index = 0; index < unknowns; ++index) {
      const double amount = eigensystem.vectors(index, column);
      energies[index % kinds] += square(amount);
      mode.curvatures[index / kinds] += amount * strains[index];
    }
    mode.kind = static_cast<Kind>(std::ranges::max_element(energies) - energies.begin());
    if (found[mode.kind] == counts[mode.kind]) continue;
    mode.order = static_cast<std::size_t>(found[mode.kind]++);
    // By the largest motion, and not the tip's: a heavy top hardly moves in a tower's second mode.
    double largest = 0;
    modes_.push_back(std::move(mode));
    for (const BeamPoint& lumped : points) {
      const BeamPoint moved = point(lumped.position);
      const Kind kind = modes_.back().kind;
      const double size = (kind == torsion ? moved.rotation : moved.displacement)[modes_.size() - 1][kind];
      if (std::abs(size) > std::abs(largest)) largest = size;
    }
    Mode& added = modes_.back();
    for (Vec3& curvature : added.curvatures) curvature = curvature / largest;
    added.stiffness = 1 / square(largest);
    const Vec3 top = point(points.back().position).displacement[modes_.size() - 1];
    added.modal_mass = added.stiffness / square(added.frequency) - points.back().mass * dot(top, top);
  }
  const auto sound = [](const Mode& mode) {
    return std::isfinite(mode.frequency + mode.stiffness) && mode.modal_mass > 0;
  };
  if (found != counts || !std::ranges::all_of(modes_, sound))
    throw KeyError("", "a beam has not so many modes that its elements resolve; ask for fewer, and check its units");
}

BeamPoint BeamModes::point(const Vec3& position) const {
  const std::size_t count = modes_.size();
  BeamPoint found{.position = position, .shortening = std::vector<double>(count * count)};
  for (int element = 0; element < elements && count > 0; ++element) {
    const double bent = std::clamp(position.z - root_ - element * width_, 0.0, width_);
    for (std::size_t pair = 0; pair < count * count; ++pair) {
      const auto slope = [&](std::size_t mode, double along) {
        return across(found.rotation[mode] + along * modes_[mode].curvatures[element], {0, 0, 1});
      };
      const auto product = [&](double along) { return dot(slope(pair / count, along), slope(pair % count, along)); };
      found.shortening[pair] += bent / 6 * (product(0) + 4 * product(bent / 2) + product(bent));
    }
    for (std::size_t mode = 0; mode < count; ++mode) {
      const auto [displacement, rotation] = response(position, element, modes_[mode].curvatures[element]);
      found.displacement[mode] += displacement;
      found.rotation[mode] += rotation;
    }
  }
  return found;
}

std::vector<BeamPoint> BeamModes::masses() const {
  std::vector<BeamPoint> all = lumped_masses();
  for (BeamPoint& lumped : all) {
    BeamPoint moving = point(lumped.position);
    moving.mass = lumped.mass;
    moving.torsion_inertia = lumped.torsion_inertia;
    lumped = std::move(moving);
  }
  return all;
}

}  // namespace wakeloom::modules::structure
