#include "modules/structure/turbine_equations.hpp"

#include <fmt/format.h>

namespace wakeloom::modules::structure {

TurbineEquations::TurbineEquations(TurbineModel model, const std::vector<Freedom>& blade_modes)
    : model_(std::move(model)),
      generator_(model_.tower.modes.size()),
      blade_modes_(blade_modes.size()),
      freedoms_(model_.tower.modes) {
  const Skeleton& skeleton = model_.skeleton;
  freedoms_.push_back({.name = "generator", .reach = 0.3});
  freedoms_.push_back({"shaft_torsion", model_.mechanics.shaft_stiffness, model_.mechanics.shaft_damping, 0, 0.3});
  for (std::size_t blade = 0; blade < skeleton.blades; ++blade)
    freedoms_.insert(freedoms_.end(), blade_modes.begin(), blade_modes.end());
  vibration_ = state.last_rates = state.values = state.rates = state.accelerations =
      std::vector<double>(freedoms_.size());
  if (!skeleton.free_rotor) return;
  state.values[generator_] = skeleton.azimuth.value;
  state.rates[generator_] = skeleton.azimuth.rate;
}

TurbineEquations::Chain TurbineEquations::chain(const Drive& drive, const TurbineState& at) const {
  const std::span<const double> values = at.values;
  const std::span<const double> rates = at.rates;
  const Skeleton& skeleton = model_.skeleton;
  const BeamPoint& tip = model_.tower.tip;
  Chain found{};
  found.foot = drive.foot;
  found.foot.origin = {};
  Deflected bent;
  deflect(tip, values.first(generator_), rates.first(generator_), bent);
  found.top_deflection = bent.position - tip.position;
  const Frame top = found.foot.shifted(bent.position, bent.velocity, bent.acceleration)
                        .turned(1, {bent.rotation.y, bent.spin.y})
                        .turned(0, {bent.rotation.x, bent.spin.x});
  for (std::size_t mode = 0; mode < generator_; ++mode) {
    found.screws[mode] =
        turning_about(top, tip.rotation[mode].y * found.foot.axes[1] + tip.rotation[mode].x * top.axes[0]);
    found.screws[mode].velocity += found.foot.to_world(bent.partials[mode]);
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

Frame TurbineEquations::blade_frame(const Chain& chain, std::size_t blade) const {
  const Skeleton& skeleton = model_.skeleton;
  return chain.rotor
      .turned(0, {skeleton.sense * 2 * pi * static_cast<double>(blade) / static_cast<double>(skeleton.blades)})
      .turned(1, {-skeleton.cone});
}

void TurbineEquations::add_support(const Chain& chain, const Drive& drive, const TurbineState& at) {
  const Mechanics& mechanics = model_.mechanics;
  const auto screws = std::span(chain.screws).first(generator_ + 2);
  const auto amplitudes = std::span(at.values).first(generator_);
  const auto rates = std::span(at.rates).first(generator_);
  parts_[0].start(chain.foot, {}, 0, generator_, model_.gravity);
  parts_[0].add_masses(model_.tower.masses, amplitudes, rates);
  for (std::size_t strip = 0; strip < drive.tower_drag.size(); ++strip) {
    Deflected bent;
    deflect(model_.tower_strips[strip], amplitudes, rates, bent);
    parts_[0].add_force(model_.tower_strips[strip], bent,
                        model_.strip_length * chain.foot.to_local(drive.tower_drag[strip]), 0);
  }
  parts_[1].start(chain.nacelle, screws.first(generator_), 0, 0, model_.gravity);
  parts_[1].add_rigid(mechanics.nacelle_mass.value_or(0), mechanics.nacelle_centre, 0);
  parts_[2].start(chain.rotor, screws, 0, 0, model_.gravity);
  parts_[2].add_rigid(mechanics.hub_mass, {mechanics.hub_offset, 0, 0}, mechanics.hub_inertia);
  auto geared = chain.screws;
  geared[generator_] = turning_about(chain.shaft, mechanics.gear_ratio * geared[generator_].spin);
  parts_[3].start(chain.shaft.turned(0, mechanics.gear_ratio * model_.skeleton.sense * chain.generator),
                  std::span(geared).first(generator_ + 1), 0, 0, model_.gravity);
  parts_[3].add_rigid(0, {}, mechanics.generator_inertia);
  for (Part& part : parts_) part.assemble(mass_, force_);
}

void TurbineEquations::unbalanced(const TurbineState& at, Eigen::VectorXd& forces) const {
  for (Index row = 0; row < force_.size(); ++row) {
    forces[row] = force_[row] - mass_.row(row).dot(Eigen::VectorXd::Map(at.accelerations.data(), force_.size())) -
                  freedoms_[row].stiffness * at.values[row] - freedoms_[row].damping * at.rates[row];
  }
}

void TurbineEquations::solve(double time, double step, const Drive& drive, std::vector<double>& accelerations) {
  const Index count = force_.size();
  const auto generator = static_cast<Index>(generator_);
  generator_row_ = mass_.row(generator);
  generator_force_ = force_[generator];
  force_[generator] -= drive.generator_torque;
  // The brake is a damper whose torque is the friction's, down to a creep. Backward Euler keeps it from chattering.
  constexpr double creep = 1e-4;  // rad/s
  const double braking = drive.brake_torque / std::max(creep, std::abs(state.rates[generator_]));
  force_[generator] -= braking * state.rates[generator_];
  mass_(generator, generator) += step * braking;
  const double settling = time < model_.settling_time ? square(1 - (time + step / 2) / model_.settling_time) : 0;
  for (Index index = 0; index < count; ++index) {
    const double damping =
        freedoms_[index].damping + 2 * settling * std::sqrt(freedoms_[index].stiffness * mass_(index, index));
    force_[index] -= damping * state.rates[index] +
                     freedoms_[index].stiffness * (state.values[index] + step / 2 * state.rates[index]);
    mass_(index, index) += step / 2 * damping + square(step / 2) * freedoms_[index].stiffness;
  }
  for (const Index index : {generator, generator + 1}) {
    if (index == generator ? model_.skeleton.free_rotor : freedoms_[index].stiffness > 0) continue;
    mass_.row(index).setZero();
    mass_.col(index).setZero();
    mass_(index, index) = 1;
    force_[index] = 0;
  }
  factors_.compute(mass_);
  factors_.solve(force_, Eigen::VectorXd::Map(accelerations.data(), count));
}

void TurbineEquations::respond(const Chain& chain, const Drive& drive, const std::vector<double>& accelerations,
                               Wrench carried, Response& response) const {
  const Skeleton& skeleton = model_.skeleton;
  response.generator = chain.generator + Coordinate{0, 0, accelerations[generator_]};
  response.rotor = chain.azimuth + Coordinate{0, 0, accelerations[generator_] + accelerations[generator_ + 1]};
  response.generator_torque =
      skeleton.free_rotor
          ? drive.generator_torque
          : generator_force_ - generator_row_.dot(Eigen::VectorXd::Map(accelerations.data(), generator_row_.size()));
  carried += parts_[2].resultant(accelerations);
  response.hub_force = chain.shaft.to_local(carried.force);
  response.hub_moment = chain.shaft.to_local(carried.moment_about(chain.shaft.origin));
  carried += parts_[1].resultant(accelerations);
  carried += parts_[3].resultant(accelerations);
  response.yaw_bearing_moment = chain.nacelle.to_local(carried.moment_about(chain.nacelle.origin));
  carried += parts_[0].resultant(accelerations);
  response.tower_base_moment = chain.foot.to_local(carried.moment_about(model_.tower_base * chain.foot.axes[2]));
  response.tower_top = chain.top_deflection;
  Vec3 acceleration = chain.nacelle.acceleration;
  Vec3 spin_rate = chain.nacelle.spin_rate;
  for (std::size_t mode = 0; mode < generator_; ++mode) {
    const Screw& screw = chain.screws[mode];
    acceleration += accelerations[mode] * (screw.velocity + cross(screw.spin, chain.nacelle.origin));
    spin_rate += accelerations[mode] * screw.spin;
  }
  response.top_acceleration = chain.nacelle.to_local(acceleration);
  response.nodding = dot(spin_rate, chain.nacelle.axes[1]);
  response.nacelle_spin_rate = chain.shaft.to_local(spin_rate);
}

void TurbineEquations::finish(double step, const TurbineState& within) {
  constexpr double memory = 2;  // s
  for (std::size_t index = 0; index < freedoms_.size(); ++index) {
    state.values[index] += step * within.rates[index];
    state.rates[index] += step * within.accelerations[index];
    const Freedom& freedom = freedoms_[index];
    if (freedom.frequency == 0 || !std::isfinite(within.rates[index])) continue;
    const double energy = freedom.stiffness * square(within.rates[index] / freedom.frequency);
    vibration_[index] += step / (step + memory) * (energy - vibration_[index]);
  }
}

std::string TurbineEquations::strongest_vibration() const {
  const auto index = static_cast<std::size_t>(std::ranges::max_element(vibration_) - vibration_.begin());
  if (vibration_[index] == 0) return "";
  const Freedom& mode = freedoms_[index];
  return fmt::format(
      "{}{} ({:.3g} Hz at rest)", mode.name,
      index < first_mode(0) ? "" : fmt::format(" of blade {}", (index - first_mode(0)) / blade_modes_ + 1),
      mode.frequency / (2 * pi));
}

void TurbineEquations::place(const Drive& drive, Posture& posture) const {
  Chain now = chain(drive, state);
  now.shaft.origin += drive.foot.origin;
  now.rotor.origin += drive.foot.origin;
  posture = {now.shaft, {}, {}, {}, now.azimuth};
  for (std::size_t blade = 0; blade < model_.skeleton.blades; ++blade) {
    const Frame unpitched = posture.blades.emplace_back(blade_frame(now, blade));
    place_blade(blade, unpitched, -model_.skeleton.sense * drive.pitch[blade], posture);
  }
}

}  // namespace wakeloom::modules::structure
