#include "modules/structure/beam_turbine.hpp"

#include "framework/core/errors.hpp"

namespace wakeloom::modules::structure {
namespace {

// With 1/16, a mode that is far too fast shrinks to a third in each step. A slower motion of frequency w has the
// numerical damping ratio e (w h)^3 / 2. A first-order damping would not do: once the blade is bent, its slow modes
// hold much strain of those that are fast at rest.
double unresolved_share(double frequency, double step) {
  const double squared = square(frequency * step / 2);
  const double unresolved = squared * squared * squared;
  return unresolved / (1 + unresolved);
}

}  // namespace

BeamTurbine::BeamTurbine(TurbineModel model, BeamMesh mesh)
    : TurbineEquations(std::move(model), mesh.modes),
      mesh_(std::move(mesh)),
      placed_(mesh_, skeleton().points),
      within_(state),
      thetas_(state.values.size()),
      support_accelerations_(first_mode(0)),
      motions_(skeleton().blades * skeleton().loaded_points),
      air_(motions_.size()),
      nudged_air_(motions_.size()),
      air_inertia_(motions_.size()) {
  for (std::size_t blade = 0; blade < skeleton().blades; ++blade)
    blades_.push_back({ExactBlade(mesh_, std::span(skeleton().points).first(skeleton().loaded_points))});
}

void BeamTurbine::move_blades(const Chain& chain, const Drive& drive, const TurbineState& at) {
  const std::size_t points = skeleton().loaded_points;
  for (std::size_t index = 0; index < blades_.size(); ++index) {
    Condensed& blade = blades_[index];
    Frame hub = blade.unpitched = blade_frame(chain, index);
    hub.acceleration.z += model_.gravity;
    blade.screws.resize(6, static_cast<Index>(first_mode(0)));
    for (Index column = 0; column < blade.screws.cols(); ++column) {
      const Screw& screw = chain.screws[column];
      const Vec3 velocity = screw.velocity + cross(screw.spin, hub.origin);
      blade.screws.col(column) = stacked(hub.to_local(velocity), hub.to_local(screw.spin));
      hub.acceleration += at.accelerations[column] * velocity;
      hub.spin_rate += at.accelerations[column] * screw.spin;
    }
    blade.beam.move(hub, -skeleton().sense * drive.pitch[index], of_blade(at.values, index), of_blade(at.rates, index),
                    of_blade(at.accelerations, index));
    for (std::size_t point = 0; point < points; ++point) motions_[index * points + point] = blade.beam.motion(point);
  }
}

void BeamTurbine::find_forces(const AirLoads& loads, const TurbineState& at) {
  const std::size_t points = skeleton().loaded_points;
  loads(motions_, air_);
  for (std::size_t index = 0; index < blades_.size(); ++index) {
    Condensed& blade = blades_[index];
    blade.beam.find_forces(std::span(air_).subspan(index * points, points), blade.forces);
    const auto rates = Eigen::RowVectorXd::Map(of_blade(at.rates, index).data(), mesh_.damping.cols());
    for (Index mode = 0; mode < rates.size(); ++mode) {
      blade.forces[6 + mode] -=
          mesh_.modes[mode].stiffness * of_blade(at.values, index)[mode] + mesh_.damping.row(mode).dot(rates);
    }
  }
}

void BeamTurbine::assemble_support(const Chain& chain, const Drive& drive, const TurbineState& at) {
  const auto count = static_cast<Index>(first_mode(0));
  mass_.setZero(count, count);
  force_.setZero(count);
  add_support(chain, drive, at);
}

void BeamTurbine::residual(const Drive& drive, const AirLoads& loads, const TurbineState& at, Eigen::VectorXd& forces) {
  const Chain now = chain(drive, at);
  move_blades(now, drive, at);
  find_forces(loads, at);
  assemble_support(now, drive, at);
  unbalanced(at, forces);
  const auto modes = static_cast<Index>(blade_modes());
  for (std::size_t index = 0; index < blades_.size(); ++index) {
    const Condensed& blade = blades_[index];
    forces.head(blade.screws.cols()) += blade.screws.transpose().lazyProduct(blade.forces.head<6>());
    forces.segment(static_cast<Index>(first_mode(index)), modes) = blade.forces.segment(6, modes);
  }
}

// Near the tip the air's damping outweighs the blade's inertia over a step, so Newton's method needs it. A section's
// loads depend on its own motion alone, so one difference serves all sections.
void BeamTurbine::differentiate_air(double step, const AirLoads& loads) {
  constexpr double nudge = 1e-4;  // m/s or rad/s
  loads(motions_, air_);
  for (int column = 0; column < 4; ++column) {
    nudged_ = motions_;
    for (SectionMotion& motion : nudged_) {
      (column < 3 ? motion.velocity[column] : motion.rate) += nudge;
      if (column == 3) motion.angle += step / 2 * nudge;
    }
    loads(nudged_, nudged_air_);
    for (std::size_t index = 0; index < air_.size(); ++index) {
      const Vec3 fall = air_[index].force - nudged_air_[index].force;
      air_inertia_[index].col(column) =
          step / 2 / nudge * Eigen::Vector4d(fall.x, fall.y, fall.z, air_[index].moment - nudged_air_[index].moment);
    }
  }
}

void BeamTurbine::condense(double step) {
  const std::size_t points = step > 0 ? skeleton().loaded_points : 0;
  const auto modes = static_cast<Index>(blade_modes());
  for (std::size_t index = 0; index < blades_.size(); ++index) {
    Condensed& blade = blades_[index];
    const RowMatrix& inertia = blade.beam.find_inertia(std::span(air_inertia_).subspan(index * points, points));
    blade.matrix = inertia.block(6, 6, modes, modes);
    for (Index mode = 0; mode < modes; ++mode) {
      const double lead = step * of_blade(thetas_, index)[mode];
      blade.matrix.col(mode) += lead * mesh_.damping.col(mode);
      blade.matrix(mode, mode) += square(lead) * mesh_.modes[mode].stiffness;
    }
    blade.factors.compute(blade.matrix);
    blade.reaction = inertia.block(0, 6, 6, modes);
    blade.following.resize(modes, 6);
    for (Index column = 0; column < 6; ++column) {
      blade.change = inertia.block(6, column, modes, 1);
      blade.factors.solve(blade.change, blade.following.col(column));
    }
    blade.inertia = inertia.topLeftCorner<6, 6>() - blade.reaction.lazyProduct(blade.following);
  }
}

// The size is that of the change in the blades' motion over the step, in the norm of their energy.
double BeamTurbine::improve(double time, double step, const Drive& drive) {
  const auto modes = static_cast<Index>(blade_modes());
  mass_ = support_mass_;
  force_ = support_force_;
  auto support = Eigen::VectorXd::Map(within_.accelerations.data(), force_.size());
  for (Condensed& blade : blades_) {
    blade.factors.solve(blade.forces.segment(6, modes), blade.change);
    blade.load = blade.forces.head<6>() - blade.reaction.lazyProduct(blade.change);
    force_ += blade.screws.transpose().lazyProduct(blade.load);
    for (Index column = 0; column < force_.size(); ++column) {
      const Vector6 momentum = blade.inertia.lazyProduct(blade.screws.col(column));
      mass_.col(column) += blade.screws.transpose().lazyProduct(momentum);
      force_ += support[column] * blade.screws.transpose().lazyProduct(momentum);
    }
  }
  solve(time, step, drive, support_accelerations_);
  const auto solved = Eigen::VectorXd::Map(support_accelerations_.data(), force_.size());
  double change = 0;
  double energy = 0;
  for (std::size_t index = 0; index < blades_.size(); ++index) {
    Condensed& blade = blades_[index];
    Vector6 hub = Vector6::Zero();
    for (Index column = 0; column < force_.size(); ++column)
      hub += (solved[column] - support[column]) * blade.screws.col(column);
    blade.change -= blade.following.lazyProduct(hub);
    blade.load -= blade.inertia.lazyProduct(hub);
    change += square(step) * std::abs(hub.dot(blade.inertia.lazyProduct(hub)));
    for (Index mode = 0; mode < modes; ++mode) {
      const std::size_t coordinate = first_mode(index) + mode;
      const double stiffness = mesh_.modes[mode].stiffness;
      within_.accelerations[coordinate] += blade.change[mode];
      change += square(step * blade.change[mode]) * (1 + square(thetas_[coordinate] * step) * stiffness);
      energy += square(within_.rates[coordinate]) + stiffness * square(within_.values[coordinate]);
    }
  }
  support = solved;
  // A blade that is all but undeflected is measured against a small deflection.
  return change / (energy + mesh_.modes[0].stiffness * square(1e-4 * mesh_.modes[0].reach));
}

void BeamTurbine::follow_accelerations(double step) {
  for (std::size_t index = 0; index < thetas_.size(); ++index) {
    const double theta = thetas_[index];
    within_.rates[index] =
        state.rates[index] + step * (theta * within_.accelerations[index] - (theta - 0.5) * state.accelerations[index]);
    within_.values[index] =
        state.values[index] + step * (theta * within_.rates[index] - (theta - 0.5) * state.last_rates[index]);
  }
}

void BeamTurbine::advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) {
  // The last iteration's change is applied too, so the error that remains is some thirty times smaller.
  constexpr double tolerance = 1e-4;
  constexpr int most_iterations = 40;
  for (std::size_t index = 0; index < thetas_.size(); ++index) {
    const double unresolved = index < first_mode(0) ? 0 : unresolved_share(freedoms()[index].frequency, step);
    // The rates of a much shorter step say little about this one.
    thetas_[index] = 0.5 + unresolved / 16 * (state.last_step < step ? state.last_step / step : 1);
    // A mode that is too fast for the step has no trend.
    within_.accelerations[index] = (1 - unresolved) * state.accelerations[index];
  }
  follow_accelerations(step);
  for (int iteration = 0;; ++iteration) {
    const Chain middle = chain(drive, within_);
    move_blades(middle, drive, within_);
    if (iteration % 4 == 0) {
      if (step > 0) differentiate_air(step, loads);
      condense(step);
      // The support is all but linear, so its equations hardly change from one iteration to the next.
      assemble_support(middle, drive, within_);
      support_mass_ = mass_;
      support_force_ = force_;
    }
    find_forces(loads, within_);
    const double size = improve(time, step, drive);
    follow_accelerations(step);
    if (size < square(tolerance)) {
      report(middle, drive, response);
      break;
    }
    if (iteration == most_iterations || !std::isfinite(size)) throw Diverged("a step of its beams has no solution");
  }
  if (step == 0) return;
  state.accelerations = within_.accelerations;
  state.last_rates = within_.rates;
  state.last_step = step;
  finish(step, within_);
}

void BeamTurbine::report(const Chain& chain, const Drive& drive, Response& response) const {
  const double sense = skeleton().sense;
  response.tips.resize(blades_.size());
  response.roots.resize(blades_.size());
  Wrench carried;
  for (std::size_t index = 0; index < blades_.size(); ++index) {
    const Condensed& blade = blades_[index];
    const Response::Cut end = blade.beam.cut(mesh_.nodes.size() - 1, sense);
    const Vec3 tip = blade.beam.root().to_world({end.deflection.x, sense * end.deflection.y, 0});
    response.tips[index] = {tip.x, sense * tip.y, end.twist};
    const Wrench load{upper_half(blade.load), lower_half(blade.load)};
    const Vec3 moment = load.moment_about({0, 0, model_.blade_root});
    response.roots[index] = {moment.y, sense * moment.x};
    const Vec3 force = blade.unpitched.to_world(load.force);
    carried += {force, blade.unpitched.to_world(load.moment) + cross(blade.unpitched.origin, force)};
  }
  response.cuts.resize(mesh_.nodes.size());
  for (std::size_t node = 0; node < mesh_.nodes.size(); ++node) response.cuts[node] = blades_[0].beam.cut(node, sense);
  respond(chain, drive, within_.accelerations, carried, response);
}

void BeamTurbine::place_blade(std::size_t blade, const Frame& unpitched, const Coordinate& turn,
                              Posture& posture) const {
  placed_.move(unpitched, turn, of_blade(state.values, blade), of_blade(state.rates, blade),
               of_blade(state.accelerations, blade));
  for (std::size_t point = 0; point < skeleton().points.size(); ++point) {
    Frame& frame = posture.points.emplace_back(placed_.frame(point));
    for (Vec3* vector : {&frame.origin, &frame.velocity, &frame.spin}) *vector = unpitched.to_world(*vector);
    for (Vec3& axis : frame.axes) axis = unpitched.to_world(axis);
    frame.origin += unpitched.origin;
    if (point < skeleton().loaded_points) posture.sections.push_back(placed_.motion(point));
  }
}

}  // namespace wakeloom::modules::structure
