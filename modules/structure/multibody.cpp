#include "modules/structure/multibody.hpp"

#include "framework/core/linear_algebra.hpp"
#include "framework/core/numbers.hpp"

namespace wakeloom::modules::structure {
namespace {

// A frame's partial velocity and partial angular velocity for one generalised coordinate (Kane and Levinson 1985).
struct Screw {
  Vec3 velocity{};  // at the tower's foot
  Vec3 spin{};
};

Screw turning_about(const Frame& frame, const Vec3& spin) { return {cross(frame.origin, spin), spin}; }

// A force (N), and its moment (N m) about the tower's foot.
struct Wrench {
  Vec3 force{};
  Vec3 moment{};

  Wrench& operator+=(const Wrench& other) { return *this = {force + other.force, moment + other.moment}; }
  [[nodiscard]] Vec3 moment_about(const Vec3& point) const { return moment - cross(point, force); }
};

// One body's equations in its own frame: for the frame's acceleration, its angular acceleration, and the body's modes.
class Part {
 public:
  // The screws belong to the first coordinates, and the modes start at `first_mode`.
  void start(const Frame& frame, std::span<const Screw> screws, std::size_t first_mode, std::size_t modes,
             double gravity) {
    frame_ = frame;
    modes_ = static_cast<int>(modes);
    weight_ = frame.to_local(Vec3{0, 0, -gravity} - frame.acceleration);
    spin_ = frame.to_local(frame.spin);
    spin_rate_ = frame.to_local(frame.spin_rate);
    mass_.setZero(6 + modes_, 6 + modes_);
    force_.setZero(6 + modes_);
    map_.setZero(6 + modes_, static_cast<Index>(screws.size() + modes));
    coordinates_.clear();
    for (const Screw& screw : screws) {
      const Vec3 velocity = frame.to_local(screw.velocity + cross(screw.spin, frame.origin));
      const Vec3 spin = frame.to_local(screw.spin);
      const auto column = static_cast<Index>(coordinates_.size());
      map_.col(column).head<6>() << velocity.x, velocity.y, velocity.z, spin.x, spin.y, spin.z;
      coordinates_.push_back(column);
    }
    for (int mode = 0; mode < modes_; ++mode) {
      map_(6 + mode, static_cast<Index>(coordinates_.size())) = 1;
      coordinates_.push_back(static_cast<Index>(first_mode) + mode);
    }
  }

  void add_force(const BeamPoint& point, const Deflected& at, const Vec3& force, double torsional_moment) {
    const Vec3 moment = cross(at.position, force) + Vec3{0, 0, torsional_moment};
    for (int axis = 0; axis < 3; ++axis) {
      force_[axis] += force[axis];
      force_[3 + axis] += moment[axis];
    }
    for (int mode = 0; mode < modes_; ++mode)
      force_[6 + mode] += dot(force, at.partials[mode]) + torsional_moment * point.rotation[mode].z;
  }

  // Only the lower triangle of the mass matrix is filled.
  void add_mass(const BeamPoint& point, const Deflected& at) {
    const Vec3& arm = at.position;
    const double mass = point.mass;
    const double inertia = point.torsion_inertia;
    add_force(
        point, at,
        mass * (weight_ - cross(spin_rate_, arm) - cross(spin_, cross(spin_, arm) + 2 * at.velocity) - at.acceleration),
        -inertia * spin_rate_.z);
    for (int row = 0; row < 3; ++row) {
      mass_(row, row) += mass;
      mass_(3 + row, (row + 2) % 3) += mass * arm[(row + 1) % 3];
      mass_(3 + row, (row + 1) % 3) -= mass * arm[(row + 2) % 3];
      mass_(3 + row, 3 + row) += mass * dot(arm, arm);
      for (int column = 0; column <= row; ++column) mass_(3 + row, 3 + column) -= mass * arm[row] * arm[column];
    }
    mass_(5, 5) += inertia;
    for (int mode = 0; mode < modes_; ++mode) {
      const Vec3 momentum = mass * at.partials[mode];
      const double twist = inertia * point.rotation[mode].z;
      const Vec3 turning = cross(arm, momentum) + Vec3{0, 0, twist};
      for (int axis = 0; axis < 3; ++axis) {
        mass_(6 + mode, axis) += momentum[axis];
        mass_(6 + mode, 3 + axis) += turning[axis];
      }
      for (int other = 0; other <= mode; ++other)
        mass_(6 + mode, 6 + other) += dot(momentum, at.partials[other]) + twist * point.rotation[other].z;
    }
  }

  // A mass (kg) at a point, and an inertia (kg m^2) about x.
  void add_rigid(double mass, const Vec3& centre, double inertia) {
    Deflected at{};
    at.position = centre;
    add_mass({.position = centre, .mass = mass}, at);
    const Vec3 moment = -inertia * (Vec3{spin_rate_.x, 0, 0} + cross(spin_, {spin_.x, 0, 0}));
    for (int axis = 0; axis < 3; ++axis) force_[3 + axis] += moment[axis];
    mass_(3, 3) += inertia;
  }

  void assemble(Eigen::MatrixXd& mass, Eigen::VectorXd& force) {
    for (Index row = 0; row < mass_.rows(); ++row) {
      for (Index column = 0; column < row; ++column) mass_(column, row) = mass_(row, column);
    }
    momenta_ = mass_.lazyProduct(map_);
    for (Index row = 0; row < map_.cols(); ++row) {
      force[coordinates_[row]] += map_.col(row).dot(force_);
      for (Index column = 0; column < map_.cols(); ++column)
        mass(coordinates_[row], coordinates_[column]) += map_.col(row).dot(momenta_.col(column));
    }
  }

  // Of all its loads, inertia included.
  [[nodiscard]] Wrench resultant(std::span<const double> accelerations) const {
    std::array<Vec3, 2> load;
    for (int row = 0; row < 6; ++row) {
      double& value = load[row / 3][row % 3] = force_[row];
      for (Index column = 0; column < map_.cols(); ++column)
        value -= momenta_(row, column) * accelerations[coordinates_[column]];
    }
    const Vec3 force = frame_.to_world(load[0]);
    return {force, frame_.to_world(load[1]) + cross(frame_.origin, force)};
  }

  [[nodiscard]] const Frame& frame() const { return frame_; }

 private:
  Frame frame_;
  int modes_ = 0;
  Vec3 weight_;  // m/s^2; this and the next two are in its own axes
  Vec3 spin_;
  Vec3 spin_rate_;
  Eigen::MatrixXd mass_;
  Eigen::VectorXd force_;
  Eigen::MatrixXd map_;  // from the coordinates that move it
  Eigen::MatrixXd momenta_;
  std::vector<Index> coordinates_;
};

SectionMotion section_motion(const Frame& unpitched, const Frame& pitched, const Coordinate& turn,
                             const Deflected& at) {
  return {unpitched.to_local(pitched.velocity + cross(pitched.spin, pitched.to_world(at.position)) +
                             pitched.to_world(at.velocity)),
          turn.value + at.rotation.z, turn.rate + at.spin.z};
}

}  // namespace

// The frames' origins are relative to the foot's, and their accelerations leave out those of the coordinates.
struct Multibody::Chain {
  Frame foot;
  Frame nacelle;
  Frame shaft;
  Frame rotor;
  Coordinate generator;
  Coordinate azimuth;
  Vec3 top_deflection;
  std::array<Screw, most_modes + 2> screws;  // of the rotor
};

struct Multibody::Work {
  std::vector<double> values;  // at the middle of the step
  std::vector<double> rates;
  std::vector<Part> parts;  // the blades, and then the tower, nacelle, hub and generator
  std::vector<Frame> blades;
  std::vector<Deflected> loaded;
  std::vector<SectionMotion> motions;
  std::vector<SectionForce> forces;
  Eigen::MatrixXd mass;
  Eigen::VectorXd force;
  Eigen::VectorXd generator_row;  // of the mass matrix
  double generator_force = 0;
  LuDecomposition factors;
};

Multibody::Multibody(TurbineModel model)
    : model_(std::move(model)),
      generator_(model_.tower.stiffness.size()),
      stiffness_(model_.tower.stiffness),
      damping_(model_.tower.damping),
      work_(std::make_unique<Work>()) {
  const Skeleton& skeleton = model_.skeleton;
  stiffness_.insert(stiffness_.end(), {0, model_.mechanics.shaft_stiffness});
  damping_.insert(damping_.end(), {0, model_.mechanics.shaft_damping});
  for (std::size_t blade = 0; blade < skeleton.blades; ++blade) {
    stiffness_.insert(stiffness_.end(), model_.blade.stiffness.begin(), model_.blade.stiffness.end());
    damping_.insert(damping_.end(), model_.blade.damping.begin(), model_.blade.damping.end());
  }
  work_->values = work_->rates = values_ = rates_ = accelerations_ = std::vector<double>(stiffness_.size());
  if (skeleton.free_rotor)
    std::tie(values_[generator_], rates_[generator_]) = std::pair{skeleton.azimuth.value, skeleton.azimuth.rate};
  work_->parts.resize(skeleton.blades + 4);
  work_->blades.resize(skeleton.blades);
  work_->loaded.resize(skeleton.blades * skeleton.loaded_points);
  work_->motions.resize(work_->loaded.size());
  work_->forces.resize(work_->loaded.size());
}

Multibody::~Multibody() = default;

Multibody::Chain Multibody::chain(const Drive& drive, std::span<const double> values,
                                  std::span<const double> rates) const {
  const Skeleton& skeleton = model_.skeleton;
  const BeamPoint& tip = model_.tower.tip;
  Chain found{};
  found.foot = drive.foot;
  found.foot.origin = {};
  Deflected at;
  deflect(tip, values.first(generator_), rates.first(generator_), at);
  found.top_deflection = at.position - tip.position;
  const Frame top = found.foot.shifted(at.position, at.velocity, at.acceleration)
                        .turned(1, {at.rotation.y, at.spin.y})
                        .turned(0, {at.rotation.x, at.spin.x});
  for (std::size_t mode = 0; mode < generator_; ++mode) {
    found.screws[mode] =
        turning_about(top, tip.rotation[mode].y * found.foot.axes[1] + tip.rotation[mode].x * top.axes[0]);
    found.screws[mode].velocity += found.foot.to_world(at.partials[mode]);
  }
  found.nacelle = top.turned(2, drive.yaw);
  found.shaft = found.nacelle.shifted(skeleton.hub - tip.position).turned(1, {skeleton.tilt});
  found.screws[generator_] = found.screws[generator_ + 1] =
      turning_about(found.shaft, skeleton.sense * found.shaft.axes[0]);
  found.generator = skeleton.free_rotor ? Coordinate{values[generator_], rates[generator_]} : drive.azimuth;
  found.azimuth = found.generator + Coordinate{values[generator_ + 1], rates[generator_ + 1]};
  found.rotor = found.shaft.turned(0, skeleton.sense * found.azimuth);
  return found;
}

Frame Multibody::blade_frame(const Chain& chain, std::size_t blade) const {
  const Skeleton& skeleton = model_.skeleton;
  return chain.rotor
      .turned(0, {skeleton.sense * 2 * pi * static_cast<double>(blade) / static_cast<double>(skeleton.blades)})
      .turned(1, {-skeleton.cone});
}

void Multibody::add_parts(const Chain& chain, const Drive& drive, const AirLoads& loads) {
  Work& work = *work_;
  const Skeleton& skeleton = model_.skeleton;
  const Mechanics& mechanics = model_.mechanics;
  const auto screws = std::span(chain.screws).first(generator_ + 2);
  const auto start_beam = [&](Part& part, const Member& beam, const Frame& frame, std::span<const Screw> moving,
                              std::size_t first) {
    const std::size_t modes = beam.stiffness.size();
    part.start(frame, moving, first, modes, model_.gravity);
    Deflected at;
    for (const BeamPoint& point : beam.masses) {
      deflect(point, std::span(work.values).subspan(first, modes), std::span(work.rates).subspan(first, modes), at);
      part.add_mass(point, at);
    }
  };
  for (std::size_t blade = 0, index = 0; blade < skeleton.blades; ++blade) {
    const Coordinate turn = -skeleton.sense * drive.pitch[blade];
    const std::size_t modes = model_.blade.stiffness.size();
    work.blades[blade] = blade_frame(chain, blade);
    start_beam(work.parts[blade], model_.blade, work.blades[blade].turned(2, turn), screws, first_mode(blade));
    for (std::size_t point = 0; point < skeleton.loaded_points; ++point, ++index) {
      deflect(model_.points[point], std::span(work.values).subspan(first_mode(blade), modes),
              std::span(work.rates).subspan(first_mode(blade), modes), work.loaded[index]);
      work.motions[index] = section_motion(work.blades[blade], work.parts[blade].frame(), turn, work.loaded[index]);
    }
  }
  loads(work.motions, work.forces);
  for (std::size_t index = 0; index < work.forces.size(); ++index) {
    const std::size_t blade = index / skeleton.loaded_points;
    Part& part = work.parts[blade];
    part.add_force(model_.points[index % skeleton.loaded_points], work.loaded[index],
                   part.frame().to_local(work.blades[blade].to_world(work.forces[index].force)),
                   work.forces[index].moment);
  }
  const auto others = std::span(work.parts).last<4>();
  start_beam(others[0], model_.tower, chain.foot, {}, 0);
  for (std::size_t strip = 0; strip < drive.tower_drag.size(); ++strip) {
    Deflected at;
    deflect(model_.tower_strips[strip], std::span(work.values).first(generator_),
            std::span(work.rates).first(generator_), at);
    others[0].add_force(model_.tower_strips[strip], at,
                        model_.strip_length * chain.foot.to_local(drive.tower_drag[strip]), 0);
  }
  others[1].start(chain.nacelle, screws.first(generator_), 0, 0, model_.gravity);
  others[1].add_rigid(mechanics.nacelle_mass.value_or(0), mechanics.nacelle_centre, 0);
  others[2].start(chain.rotor, screws, 0, 0, model_.gravity);
  others[2].add_rigid(mechanics.hub_mass, {mechanics.hub_offset, 0, 0}, mechanics.hub_inertia);
  auto geared = chain.screws;
  geared[generator_] = turning_about(chain.shaft, mechanics.gear_ratio * geared[generator_].spin);
  others[3].start(chain.shaft.turned(0, mechanics.gear_ratio * skeleton.sense * chain.generator),
                  std::span(geared).first(generator_ + 1), 0, 0, model_.gravity);
  others[3].add_rigid(0, {}, mechanics.generator_inertia);
}

void Multibody::solve(double time, double step, const Drive& drive) {
  Work& work = *work_;
  const auto count = static_cast<Index>(values_.size());
  const auto generator = static_cast<Index>(generator_);
  work.mass.setZero(count, count);
  work.force.setZero(count);
  for (Part& part : work.parts) part.assemble(work.mass, work.force);
  work.generator_row = work.mass.col(generator);
  work.generator_force = work.force[generator];
  work.force[generator] -= drive.generator_torque;
  // The brake is a damper whose torque is the friction's, down to a creep. Backward Euler keeps it from chattering.
  constexpr double creep = 1e-4;  // rad/s
  const double braking = drive.brake_torque / std::max(creep, std::abs(rates_[generator_]));
  work.force[generator] -= braking * rates_[generator_];
  work.mass(generator, generator) += step * braking;
  const double settling = time < model_.settling_time ? square(1 - (time + step / 2) / model_.settling_time) : 0;
  for (Index index = 0; index < count; ++index) {
    const double damping = damping_[index] + 2 * settling * std::sqrt(stiffness_[index] * work.mass(index, index));
    work.force[index] -= damping * rates_[index] + stiffness_[index] * (values_[index] + step / 2 * rates_[index]);
    work.mass(index, index) += step / 2 * damping + square(step / 2) * stiffness_[index];
  }
  for (const Index index : {generator, generator + 1}) {
    if (index == generator ? model_.skeleton.free_rotor : stiffness_[index] > 0) continue;
    work.mass.row(index).setZero();
    work.mass.col(index).setZero();
    work.mass(index, index) = 1;
    work.force[index] = 0;
  }
  work.factors.compute(work.mass);
  work.factors.solve(work.force, Eigen::VectorXd::Map(accelerations_.data(), count));
}

void Multibody::respond(const Chain& chain, const Drive& drive, Response& response) const {
  const Work& work = *work_;
  const Skeleton& skeleton = model_.skeleton;
  response.generator = chain.generator + Coordinate{0, 0, accelerations_[generator_]};
  response.rotor = chain.azimuth + Coordinate{0, 0, accelerations_[generator_] + accelerations_[generator_ + 1]};
  response.generator_torque = skeleton.free_rotor
                                  ? drive.generator_torque
                                  : work.generator_force - work.generator_row.dot(Eigen::VectorXd::Map(
                                                               accelerations_.data(), work.generator_row.size()));
  response.tips.resize(skeleton.blades);
  response.roots.resize(skeleton.blades);
  Wrench carried;  // by the shaft, then by the yaw bearing, and then by the tower's base
  for (std::size_t blade = 0; blade < skeleton.blades; ++blade) {
    const Frame& unpitched = work.blades[blade];
    const std::size_t modes = model_.blade.stiffness.size();
    Deflected at;
    deflect(model_.blade.tip, std::span(work.values).subspan(first_mode(blade), modes),
            std::span(work.rates).subspan(first_mode(blade), modes), at);
    const Vec3 tip = unpitched.to_local(work.parts[blade].frame().to_world(at.position - model_.blade.tip.position));
    response.tips[blade] = {tip.x, skeleton.sense * tip.y, -skeleton.sense * at.rotation.z};
    const Wrench load = work.parts[blade].resultant(accelerations_);
    const Vec3 moment = unpitched.to_local(load.moment_about(unpitched.origin + model_.blade_root * unpitched.axes[2]));
    carried += load;
    response.roots[blade] = {moment.y, skeleton.sense * moment.x};
  }
  const auto others = std::span(work.parts).last<4>();
  carried += others[2].resultant(accelerations_);
  response.hub_force = chain.shaft.to_local(carried.force);
  response.hub_moment = chain.shaft.to_local(carried.moment_about(chain.shaft.origin));
  carried += others[1].resultant(accelerations_);
  carried += others[3].resultant(accelerations_);
  response.yaw_bearing_moment = chain.nacelle.to_local(carried.moment_about(chain.nacelle.origin));
  carried += others[0].resultant(accelerations_);
  response.tower_base_moment = chain.foot.to_local(carried.moment_about(model_.tower_base * chain.foot.axes[2]));
  response.tower_top = chain.top_deflection;
  Vec3 acceleration = chain.nacelle.acceleration;
  Vec3 spin_rate = chain.nacelle.spin_rate;
  for (std::size_t mode = 0; mode < generator_; ++mode) {
    const Screw& screw = chain.screws[mode];
    acceleration += accelerations_[mode] * (screw.velocity + cross(screw.spin, chain.nacelle.origin));
    spin_rate += accelerations_[mode] * screw.spin;
  }
  response.top_acceleration = chain.nacelle.to_local(acceleration);
  response.nodding = dot(spin_rate, chain.nacelle.axes[1]);
  response.nacelle_spin_rate = chain.shaft.to_local(spin_rate);
}

void Multibody::advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) {
  for (std::size_t index = 0; index < values_.size(); ++index) {
    work_->rates[index] = rates_[index] + step / 2 * accelerations_[index];
    work_->values[index] = values_[index] + step / 2 * work_->rates[index];
  }
  const Chain middle = chain(drive, work_->values, work_->rates);
  add_parts(middle, drive, loads);
  solve(time, step, drive);
  respond(middle, drive, response);
  for (std::size_t index = 0; index < values_.size(); ++index) {
    values_[index] += step * (rates_[index] + step / 2 * accelerations_[index]);
    rates_[index] += step * accelerations_[index];
  }
}

void Multibody::place(const Drive& drive, Posture& posture) const {
  const Skeleton& skeleton = model_.skeleton;
  Chain now = chain(drive, values_, rates_);
  now.shaft.origin += drive.foot.origin;
  now.rotor.origin += drive.foot.origin;
  posture = {now.shaft, {}, {}, {}, now.azimuth};
  for (std::size_t blade = 0; blade < skeleton.blades; ++blade) {
    const Coordinate turn = -skeleton.sense * drive.pitch[blade];
    const Frame pitched = posture.blades.emplace_back(blade_frame(now, blade)).turned(2, turn);
    const std::size_t modes = model_.blade.stiffness.size();
    for (std::size_t point = 0; point < model_.points.size(); ++point) {
      Deflected at;
      deflect(model_.points[point], std::span(values_).subspan(first_mode(blade), modes),
              std::span(rates_).subspan(first_mode(blade), modes), at);
      Frame& frame = posture.points.emplace_back(pitched.shifted(at.position, at.velocity));
      frame.spin += pitched.to_world(at.spin);
      // The section twists, and then bends the shortest way, so that bending alone adds no twist.
      const Vec3 bending = pitched.to_world({at.rotation.x, at.rotation.y, 0});
      frame.axes = pitched.turned(2, {at.rotation.z}).axes;
      for (Vec3& axis : frame.axes) axis = norm(bending) > 0 ? rotated(axis, normalised(bending), norm(bending)) : axis;
      if (point < skeleton.loaded_points)
        posture.sections.push_back(section_motion(posture.blades.back(), pitched, turn, at));
    }
  }
}

}  // namespace wakeloom::modules::structure
