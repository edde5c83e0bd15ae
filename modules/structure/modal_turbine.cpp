#include "modules/structure/modal_turbine.hpp"

namespace wakeloom::modules::structure {
namespace {

SectionMotion section_motion(const Frame& unpitched, const Frame& pitched, const Coordinate& turn,
                             const Deflected& at) {
  return {unpitched.to_local(pitched.velocity + cross(pitched.spin, pitched.to_world(at.position)) +
                             pitched.to_world(at.velocity)),
          turn.value + at.rotation.z, turn.rate + at.spin.z};
}

}  // namespace

ModalTurbine::ModalTurbine(TurbineModel model, Member blade, std::vector<BeamPoint> points)
    : TurbineEquations(std::move(model), blade.modes),
      blade_(std::move(blade)),
      points_(std::move(points)),
      middle_(state),
      blades_(skeleton().blades),
      unpitched_(skeleton().blades),
      loaded_(skeleton().blades * skeleton().loaded_points),
      motions_(loaded_.size()),
      air_(loaded_.size()) {}

void ModalTurbine::assemble(const Chain& chain, const Drive& drive, const AirLoads& loads, const TurbineState& at) {
  const std::size_t points = skeleton().loaded_points;
  for (std::size_t blade = 0, index = 0; blade < blades_.size(); ++blade) {
    const Coordinate turn = -skeleton().sense * drive.pitch[blade];
    unpitched_[blade] = blade_frame(chain, blade);
    blades_[blade].start(unpitched_[blade].turned(2, turn), std::span(chain.screws).first(first_mode(0)),
                         first_mode(blade), blade_modes(), model_.gravity);
    blades_[blade].add_masses(blade_.masses, of_blade(at.values, blade), of_blade(at.rates, blade));
    for (std::size_t point = 0; point < points; ++point, ++index) {
      deflect(points_[point], of_blade(at.values, blade), of_blade(at.rates, blade), loaded_[index]);
      motions_[index] = section_motion(unpitched_[blade], blades_[blade].frame(), turn, loaded_[index]);
    }
  }
  loads(motions_, air_);
  for (std::size_t index = 0; index < air_.size(); ++index) {
    Part& part = blades_[index / points];
    part.add_force(points_[index % points], loaded_[index],
                   part.frame().to_local(unpitched_[index / points].to_world(air_[index].force)), air_[index].moment);
  }
  const auto count = static_cast<Index>(at.values.size());
  mass_.setZero(count, count);
  force_.setZero(count);
  for (Part& part : blades_) part.assemble(mass_, force_);
  add_support(chain, drive, at);
}

void ModalTurbine::residual(const Drive& drive, const AirLoads& loads, const TurbineState& at,
                            Eigen::VectorXd& forces) {
  assemble(chain(drive, at), drive, loads, at);
  unbalanced(at, forces);
}

void ModalTurbine::advance(double time, double step, const Drive& drive, const AirLoads& loads, Response& response) {
  for (std::size_t index = 0; index < state.values.size(); ++index) {
    middle_.rates[index] = state.rates[index] + step / 2 * state.accelerations[index];
    middle_.values[index] = state.values[index] + step / 2 * middle_.rates[index];
  }
  const Chain middle = chain(drive, middle_);
  assemble(middle, drive, loads, middle_);
  solve(time, step, drive, state.accelerations);

  const double sense = skeleton().sense;
  response.tips.resize(blades_.size());
  response.roots.resize(blades_.size());
  Wrench carried;
  for (std::size_t blade = 0; blade < blades_.size(); ++blade) {
    const Frame& unpitched = unpitched_[blade];
    Deflected at;
    deflect(blade_.tip, of_blade(middle_.values, blade), of_blade(middle_.rates, blade), at);
    const Vec3 tip = unpitched.to_local(blades_[blade].frame().to_world(at.position - blade_.tip.position));
    response.tips[blade] = {tip.x, sense * tip.y, -sense * at.rotation.z};
    const Wrench load = blades_[blade].resultant(state.accelerations);
    const Vec3 moment = unpitched.to_local(load.moment_about(unpitched.origin + model_.blade_root * unpitched.axes[2]));
    carried += load;
    response.roots[blade] = {moment.y, sense * moment.x};
  }
  respond(middle, drive, state.accelerations, carried, response);

  middle_.accelerations = state.accelerations;
  for (std::size_t index = 0; index < state.values.size(); ++index)
    middle_.rates[index] = state.rates[index] + step / 2 * state.accelerations[index];
  finish(step, middle_);
}

void ModalTurbine::place_blade(std::size_t blade, const Frame& unpitched, const Coordinate& turn,
                               Posture& posture) const {
  const Frame pitched = unpitched.turned(2, turn);
  for (std::size_t point = 0; point < points_.size(); ++point) {
    Deflected at;
    deflect(points_[point], of_blade(state.values, blade), of_blade(state.rates, blade), at);
    Frame& frame = posture.points.emplace_back(pitched.shifted(at.position, at.velocity));
    frame.spin += pitched.to_world(at.spin);
    // The section twists, and then bends the shortest way, so that bending alone adds no twist.
    const Vec3 bending = pitched.to_world({at.rotation.x, at.rotation.y, 0});
    frame.axes = pitched.turned(2, {at.rotation.z}).axes;
    for (Vec3& axis : frame.axes) axis = norm(bending) > 0 ? rotated(axis, normalised(bending), norm(bending)) : axis;
    if (point < skeleton().loaded_points) posture.sections.push_back(section_motion(unpitched, pitched, turn, at));
  }
}

}  // namespace wakeloom::modules::structure
