#include "modules/body/dynamics.hpp"

#include "modules/body/runaway.hpp"

namespace wakeloom::modules::body {
namespace {

constexpr std::array fatigue_channels{"root_out_of_plane", "root_in_plane", "tower_fore_aft", "tower_side"};

}  // namespace

void FatigueParams::declare(Schema& schema) {
  schema.add("start", start,
             {.default_value = "auto",
              .unit = Unit::time,
              .range = not_negative,
              .help = "When the counting starts. auto is once the wind has travelled 3 D, or at an earlier event; "
                      "extremes then count from an earlier gust too."});
  schema.add("blade_exponent", blade_exponent,
             {.default_value = "10", .range = {1, 20}, .help = "The slope m of the S-N curve."});
  schema.add("tower_exponent", tower_exponent, {.default_value = "4", .range = {1, 20}, .help = "Likewise."});
}

void DynamicsParams::declare(Schema& schema) {
  schema.add_slot("structure", structure, {.default_value = "rigid", .help = "How blades, tower and shaft give way."});
  schema.add_slot("controller", controller,
                  {.default_value = "fixed",
                   .words = {"from_turbine"},
                   .help = "With one, speed and pitch are only those at the start. from_turbine loads the library that "
                           "the deck's ServoDyn file names."});
  schema.add_group("events", events, "Faults and stops at set times, under any controller.");
  schema.without_effect({"events"}, [this] { return !controller->traits(); }, "without a controller");
  schema.add_group("fatigue", fatigue, "The damage-equivalent loads of a flexible or controlled turbine.");
  schema.without_effect(
      {"structure", "fatigue"}, [this] { return !needed(); }, "on a rigid rotor without a controller");
}

Dynamics::Dynamics(DynamicsParams params, const AxialRotorParams& keys, const Skeleton& skeleton,
                   const Mechanics& mechanics, const Vec3& foot)
    : params_(std::move(params)),
      keys_(keys),
      foot_(foot),
      sense_(skeleton.sense),
      control_(params_.controller->traits()),
      pitch_trends_(skeleton.blades),
      design_loads_(skeleton.blades, params_.fatigue.blade_exponent, params_.fatigue.tower_exponent),
      span_(params_.fatigue.blade_exponent) {
  if (control_ && !(keys.turning.speed.constant() && keys.pitch.constant())) {
    throw KeyError(keys.pitch.constant() ? "speed" : "pitch",
                   "the controller sets it; give only its value at the start");
  }
  if (control_ && !control_->rated_speed && keys.turning.speed.at(0) == 0)
    throw KeyError(
        "speed",
        "a controller needs a turning rotor, whose speed also sets the step; give about the one that you expect");
  under_key("structure", [&] { traits_ = params_.structure->attach(skeleton, mechanics); });
  if (control_) {
    const double speed = control_->rated_speed.value_or(keys.turning.speed.at(0));
    under_key("events", [&] { events_.emplace(params_.events, skeleton.blades, speed, traits_.gear_ratio); });
  }
  if (params_.events.brake && !traits_.gear_ratio_known)
    throw KeyError("structure.gear_ratio", "missing; the brake acts on the generator's shaft, so it needs this");
  sub_step_ = std::min({traits_.longest_step, keys.turning.longest_step() / 4, control_ ? control_->interval : 1.0});
  if (control_) sub_step_ = control_->interval / std::ceil(control_->interval / sub_step_);
  motion_.azimuth = skeleton.azimuth;
  motion_.pitch.assign(skeleton.blades, {keys.pitch.at(0)});
  motion_.demands.pitch.assign(skeleton.blades, keys.pitch.at(0));
  const FatigueParams& fatigue = params_.fatigue;
  for (const double exponent :
       {fatigue.blade_exponent, fatigue.blade_exponent, fatigue.tower_exponent, fatigue.tower_exponent})
    cycles_.emplace_back(exponent);
  move(0);
  place(0);
}

void Dynamics::stand(const Vec3& foot) {
  foot_ = foot;
  move(0);
  place(0);
}

Coordinate Dynamics::pitch_offset(std::size_t blade, double time) const {
  const Coordinate& rotor = motion_.azimuth;
  return keys_.pitch_offset(blade, time, {rotor.value + (time - motion_.time) * rotor.rate, rotor.rate}, sense_);
}

void Dynamics::attach(const BodySite& site, Plant plant, RotorAerodynamics rotor) {
  site_ = site;
  rotor_ = std::move(rotor);
  first_drive_ = drive_;
  const double wind = norm(site.ambient.wind);
  fatigue_start_ =
      params_.fatigue.start.value_or(std::min(wind > 0 ? 6 * plant.radius / wind : 0, params_.events.first()));
  extremes_start_ = params_.fatigue.start ? fatigue_start_ : first_disturbance(plant.radius);
  if (tower_) tower_drag_ = {*tower_, traits_.tower_strips, site, posture_.hub.origin.z - plant.radius};
  find_tower_frequencies();
  if (traits_.settles) start_in_equilibrium();
  span_.add(response_.cuts, 0, false);
  if (tower_) clearance_.add(*tower_, drive_.foot, posture_, false);
  if (!control_) return;
  plant.density = site.ambient.fluid.density;
  plant.mean_wind = wind;
  plant.inertia = traits_.inertia;
  plant.gear_ratio = traits_.gear_ratio;
  plant.gear_ratio_known = traits_.gear_ratio_known;
  plant.gearbox_efficiency = traits_.gearbox_efficiency;
  under_key("controller", [&] { params_.controller->start(plant, sense(0), motion_.demands); });
}

// s, and no later than the start of fatigue. The wind is watched off the hub, where a change of shear shows too.
double Dynamics::first_disturbance(double radius) const {
  const Vec3 point = posture_.hub.origin + radius / 2 * (posture_.hub.axes[1] + Vec3{0, 0, 1});
  const auto conditions = [&](double time) {
    Vec3 wind;
    if (site_.inflow->table()) site_.inflow->velocity({&point, 1}, time, {&wind, 1});
    return std::tuple{wind, keys_.turning.speed.table.at(time), keys_.pitch.table.at(time), keys_.yaw.table.at(time)};
  };
  const double latest = fatigue_start_;
  const double last_row = site_.inflow->table().value_or(TableSpan{0, infinity}).last_row;
  constexpr int samples = 200;
  for (int sample = 0; sample < samples; ++sample) {
    const double next = latest * (sample + 1) / samples;
    if (next <= last_row && conditions(next) != conditions(0)) return latest * sample / samples;
  }
  return latest;
}

// The rotor's inertia, the blades' bending and the weight all lower those of the tower alone.
void Dynamics::find_tower_frequencies() {
  const auto of_tower = [](const auto& mode) { return mode.first.starts_with("tower"); };
  if (std::ranges::none_of(traits_.frequencies, of_tower)) return;
  const std::vector<CoupledMode> coupled = SteadyRotor(*params_.structure, rotor_, site_).modes_at_rest(drive_);
  for (auto& mode : traits_.frequencies) {
    const auto found = std::ranges::find(coupled, mode.first, &CoupledMode::name);
    if (of_tower(mode) && found != coupled.end()) mode.second = found->frequency;
  }
}

void Dynamics::start_in_equilibrium() {
  tower_drag_.sample({0, sub_step_}, drive_.foot);
  tower_drag_.at(0, drive_.foot, drive_.tower_drag);
  tower_drag_.forget();
  if (!SteadyRotor(*params_.structure, rotor_, site_).start(drive_, loads_)) {
    site_.log->warn(site_.name + ".equilibrium", site_.name +
                                                     ": no static equilibrium was found, so the structure starts "
                                                     "undeflected; leave the start out of the results");
  }
  move(0);
  place(0);
}

void Dynamics::carry(double time, const std::optional<Frame>& axes) {
  carriage_.add(time, axes, foot_, motion_.time);
  if (time == 0) place(0);
}

void Dynamics::place(double time) {
  params_.structure->place(drive_, posture_);
  uncarried_foot_ = keys_.platform.frame(time, foot_);
  if (!carriage_.moves()) return;
  const Frame carried = std::exchange(drive_.foot, uncarried_foot_);
  params_.structure->place(drive_, uncarried_);
  drive_.foot = carried;
}

// A pitch actuator is a second-order system with a damping ratio of 0.8, integrated by the implicit midpoint rule.
void Dynamics::move(double step) {
  const double middle = motion_.time + step / 2;
  const Demands& demands = motion_.demands;
  drive_.foot = carriage_.carried(middle, keys_.platform.frame(middle, foot_), foot_);
  tower_drag_.at(middle, drive_.foot, drive_.tower_drag);
  drive_.yaw = keys_.yaw_at(middle) + Coordinate{motion_.yaw + step / 2 * demands.yaw_rate, demands.yaw_rate};
  drive_.azimuth = keys_.turning.motion(middle);
  if (events_) {
    if (step > 0) events_->watch(motion_.time, step, motion_.azimuth.rate, motion_.pitch, motion_.events);
    drive_.generator_torque = events_->generator_torque(middle, demands.generator_torque, motion_.events);
    drive_.brake_torque = events_->brake_torque(middle, demands.brake_torque);
  }
  drive_.pitch.resize(motion_.pitch.size());
  for (std::size_t blade = 0; blade < motion_.pitch.size(); ++blade) {
    Coordinate pitch = keys_.pitch.motion(middle);
    if (control_ && events_) {
      const double demanded = events_->pitch(middle, blade, demands.pitch[blade], motion_.events);
      const double frequency = 2 * pi * control_->actuator_frequency;
      Coordinate& actuator = motion_.pitch[blade];
      pitch.acceleration = (square(frequency) * (demanded - actuator.value - step / 2 * actuator.rate) -
                            1.6 * frequency * actuator.rate) /
                           (1 + 0.8 * frequency * step + square(frequency * step / 2));
      pitch.rate = actuator.rate + step / 2 * pitch.acceleration;
      pitch.value = actuator.value + step / 2 * pitch.rate;
      actuator = {actuator.value + step * pitch.rate, actuator.rate + step * pitch.acceleration};
    }
    drive_.pitch[blade] = pitch + pitch_offset(blade, middle);
  }
  const auto loads = [this, middle, step](std::span<const SectionMotion> motions, std::span<SectionForce> forces) {
    tried_lags_ = motion_.lags;
    loads_.at(middle, step, motions, tried_lags_, forces);
  };
  try {
    params_.structure->advance(motion_.time, step, drive_, loads, response_);
  } catch (const Diverged& error) {
    throw runaway(site_.name, error.what(), *params_.structure);
  }
  motion_.lags.swap(tried_lags_);
  motion_.yaw += step * demands.yaw_rate;
  motion_.azimuth = {response_.rotor.value + step / 2 * response_.rotor.rate, response_.rotor.rate};
}

// The sub-steps keep to their own even grid, which a wake's step only interrupts.
void Dynamics::move_to(double time, bool corrector) {
  const double slack = 1e-6 * sub_step_;
  // An exact beam is stable at any step. Its predicted pose is only the point about which the corrector linearises the
  // loads, so longer steps serve for that.
  const double length =
      traits_.exact && !corrector ? (time - motion_.time) / std::ceil((time - motion_.time) / (4 * sub_step_)) : 0;
  while (motion_.time < time) {
    double next =
        length > 0 ? motion_.time + length : sub_step_ * (std::floor((motion_.time + 2 * slack) / sub_step_) + 1);
    if (next > time - slack) next = time;
    const double step = next - motion_.time;
    for (std::size_t blade = 0; blade < pitch_trends_.size() && !corrector; ++blade)
      motion_.demands.pitch[blade] += step * pitch_trends_[blade];
    move(step);
    motion_.time = next;
    if (!corrector) continue;
    count_loads(step);
    span_.add(response_.cuts, step, next >= fatigue_start_);
    if (!control_ || next + 2 * slack < control_->interval * static_cast<double>(updates_ + 1)) continue;
    check();
    ++updates_;
    params_.controller->update(sense(step), motion_.demands);
  }
  move(0);
  check();
}

// The response is that of the middle of the last sub-step.
Sensors Dynamics::sense(double step) const {
  Sensors sensors{motion_.time, response_.rotor.value + step / 2 * response_.rotor.rate,
                  response_.rotor.rate + step / 2 * response_.rotor.acceleration,
                  response_.generator.rate + step / 2 * response_.generator.acceleration, response_.generator_torque};
  for (std::size_t blade = 0; blade < motion_.pitch.size(); ++blade) {
    sensors.pitch.push_back(pitch(blade));
    sensors.root_moments.push_back(response_.roots[blade].out_of_plane);
    sensors.root_in_plane_moments.push_back(response_.roots[blade].in_plane);
  }
  site_.inflow->velocity(std::span(&posture_.hub.origin, 1), motion_.time, std::span(&sensors.wind, 1));
  sensors.wind += other_wakes_;
  sensors.yaw = drive_.yaw.value;
  sensors.power_limit = keys_.steering.after.power;
  sensors.top_acceleration = response_.top_acceleration;
  sensors.nodding = response_.nodding;
  sensors.hub_force = response_.hub_force;
  sensors.hub_moment = response_.hub_moment;
  sensors.nacelle_spin_rate = response_.nacelle_spin_rate;
  sensors.yaw_bearing_moment = response_.yaw_bearing_moment;
  const Vec3 centre = keys_.platform.centre.value_or(foot_);
  sensors.platform =
      carriage_.carried(motion_.time, keys_.platform.frame(motion_.time, foot_), foot_).shifted(centre - foot_);
  sensors.platform.origin -= centre;
  return sensors;
}

// Fore-aft is the way that the nacelle points.
Vec3 Dynamics::in_yawed_axes(const Vec3& vector) const { return rotated(vector, {0, 0, 1}, -setting().yaw); }

std::array<double, 4> Dynamics::fatigue_moments() const {
  const Vec3 base = in_yawed_axes(response_.tower_base_moment);
  return {response_.roots[0].out_of_plane, response_.roots[0].in_plane, base.y, -base.x};
}

void Dynamics::count_loads(double step) {
  if (const double middle = motion_.time - step / 2; middle >= extremes_start_) {
    design_loads_.add(middle, step, response_, drive_.pitch, in_yawed_axes(response_.tower_base_moment),
                      middle >= fatigue_start_);
  }
  if (motion_.time < fatigue_start_) return;
  const auto moments = fatigue_moments();
  for (std::size_t load = 0; load < moments.size(); ++load) cycles_[load].add(moments[load]);
}

void Dynamics::check() const {
  for (std::size_t blade = 0; blade < response_.tips.size(); ++blade) {
    const Response::Tip& tip = response_.tips[blade];
    const double deflection = std::hypot(tip.out_of_plane, tip.in_plane);
    if (deflection < 5 * traits_.tip_limit && std::abs(tip.twist) < 1 && std::isfinite(response_.rotor.rate)) continue;
    throw runaway(site_.name,
                  fmt::format("blade {} is bent by {:.3g} m and twisted by {:.3g} deg, at {:.3g} rpm", blade + 1,
                              deflection, tip.twist / degree, response_.rotor.rate * 30 / pi),
                  *params_.structure);
  }
}

void Dynamics::predict(double time) {
  tower_drag_.sample({motion_.time, time}, carriage_.carried(time, keys_.platform.frame(time, foot_), foot_));
  saved_.clear();
  saved_motion_ = motion_;
  Archive::saving(saved_)("", *params_.structure);
  move_to(time, false);
  place(time);
  motion_ = saved_motion_;
  Archive::restoring(saved_)("", *params_.structure);
}

void Dynamics::respond(double time, const Pose& pose, std::span<const Vec3> onset, std::span<const SectionLoad> loads) {
  loads_.add(time, posture_, pose, onset, loads, site_.ambient.fluid);
  const double step = time - motion_.time;
  pitch_trends_ = motion_.demands.pitch;
  site_.log->timed("structure", [&] {
    loads_.sample_gusts(*site_.inflow, posture_);
    move_to(time, true);
    loads_.forget_gusts();
  });
  if (tower_) clearance_.add(*tower_, drive_.foot, posture_, time >= fatigue_start_);
  if (clearance_.last().value_or(1) < 0 && params_.structure->flexible() &&
      (traits_.settles || time >= fatigue_start_)) {
    site_.log->warn(site_.name + ".clearance",
                    fmt::format("{}: a blade struck the tower at t = {:.4g} s, and the run went on as if it had not",
                                site_.name, time));
  }
  if (motion_.events.stop < params_.events.emergency_stop.value_or(infinity)) {
    site_.log->warn(site_.name + ".overspeed", fmt::format("{}: overspeed tripped an emergency stop at t = {:.4g} s",
                                                           site_.name, motion_.events.stop));
  }
  for (std::size_t blade = 0; blade < pitch_trends_.size(); ++blade) {
    pitch_trends_[blade] = (motion_.demands.pitch[blade] - pitch_trends_[blade]) / step;
    const Response::Tip& tip = response_.tips[blade];
    if (std::hypot(tip.out_of_plane, tip.in_plane) <= traits_.tip_limit || time < fatigue_start_) continue;
    site_.log->warn(site_.name + ".structure",
                    fmt::format("{}: a tip was deflected by over {:.3g} m at t = {:.4g} s, which is beyond a linear "
                                "blade; check these loads with the structure beam",
                                site_.name, traits_.tip_limit, time));
  }
}

RotorSetting Dynamics::setting() const {
  return {response_.rotor, pitch(0), keys_.yaw_at(motion_.time).value + motion_.yaw};
}

void Dynamics::add_totals(std::vector<Metric>& totals) const {
  const auto moments = fatigue_moments();
  const Vec3 top = in_yawed_axes(response_.tower_top);
  totals.insert(totals.end(),
                {unwatched("generator_torque", response_.generator_torque),
                 unwatched("generator_power", efficiency() * response_.generator_torque * response_.generator.rate),
                 unwatched("tower_top_fore_aft", top.x), unwatched("tower_top_side", top.y),
                 unwatched(fatigue_channels[2], moments[2]), unwatched(fatigue_channels[3], moments[3])});
  for (std::size_t blade = 0; blade < response_.tips.size(); ++blade) {
    const Response::Tip& tip = response_.tips[blade];
    const Response::Root& root = response_.roots[blade];
    for (const auto& [name, value] :
         {std::pair{"pitch", (pitch(blade) + pitch_offset(blade, motion_.time).value) / degree},
          {"tip_out_of_plane", tip.out_of_plane},
          {"tip_in_plane", tip.in_plane},
          {"tip_twist", tip.twist / degree},
          {fatigue_channels[0], root.out_of_plane},
          {fatigue_channels[1], root.in_plane}}) {
      totals.push_back(unwatched(fmt::format("{}_{}", name, blade + 1).c_str(), value));
    }
  }
  for (std::size_t load = 0; load < fatigue_channels.size(); ++load) {
    totals.push_back(unwatched(fmt::format("del_{}", fatigue_channels[load]).c_str(),
                               cycles_[load].equivalent_range(motion_.time - fatigue_start_)));
  }
  if (const auto gap = clearance_.last(); gap && traits_.exact) totals.push_back(unwatched("tower_clearance", *gap));
}

void Dynamics::add_summary(const std::vector<Metric>& totals, std::vector<Metric>& figures) const {
  figures.insert(figures.end(), {{"speed", value_of(totals, "speed"), "rad/s"},
                                 {"pitch", value_of(totals, "pitch"), "deg"},
                                 {"generator_power", value_of(totals, "generator_power"), "W"},
                                 {"tip_deflection", value_of(totals, "tip_out_of_plane_1"), "m"},
                                 {"root_moment", value_of(totals, "root_out_of_plane_1"), "N m"},
                                 {"tower_base_moment", value_of(totals, "tower_fore_aft"), "N m"}});
  if (clearance_.least()) figures.push_back({"least_tower_clearance", clearance_.least(), "m"});
  for (std::size_t load = 0; load < fatigue_channels.size(); ++load) {
    const double seconds = motion_.time - fatigue_start_;
    figures.push_back({fmt::format("del_{}", fatigue_channels[load]),
                       seconds > 0 ? std::optional(cycles_[load].equivalent_range(seconds)) : std::nullopt, "N m"});
  }
  design_loads_.add_summary(figures);
  for (const auto& [name, frequency] : traits_.frequencies) figures.push_back({"frequency_" + name, frequency, "Hz"});
}

std::vector<std::string> Dynamics::table_kinds() const {
  std::vector<std::string> kinds{"extremes", "fatigue"};
  if (traits_.exact) kinds.emplace_back("beam");
  if (!traits_.frequencies.empty()) kinds.emplace_back("campbell");
  return kinds;
}

std::vector<BodyTable> Dynamics::tables() {
  std::vector<BodyTable> all{design_loads_.extremes(), design_loads_.fatigue()};
  if (traits_.exact) all.push_back(span_.table());
  if (traits_.frequencies.empty()) return all;
  const double highest = std::max({keys_.turning.speed.greatest(), control_ ? control_->rated_speed.value_or(0) : 0});
  all.push_back(SteadyRotor(*params_.structure, rotor_, site_).campbell_table(first_drive_, highest));
  return all;
}

void Dynamics::keep(Archive& archive) {
  archive("motion", motion_)("demanded_pitch_rates", pitch_trends_)("controller_updates", updates_);
  archive("aerodynamic_loads", loads_)("response", response_)("rainflow", cycles_);
  archive("structure", *params_.structure)("controller", *params_.controller);
  archive.if_present("platform_motion", carriage_).if_present("tower_clearance", clearance_);
  if (archive.restores() && !archive.has("design_loads") && motion_.time > extremes_start_) {
    site_.log->warn(
        site_.name + ".design_loads",
        fmt::format("{}: the checkpoint has no extremes, so they and the table of fatigue count from t = {:.4g} s",
                    site_.name, motion_.time));
  }
  archive.if_present("design_loads", design_loads_);
  if (traits_.exact) archive("span", span_);
  if (!archive.restores() || motion_.time > 0) return;
  // Step 0 predicts nothing.
  tower_drag_.forget();
  move(0);
  place(0);
}

}  // namespace wakeloom::modules::body
