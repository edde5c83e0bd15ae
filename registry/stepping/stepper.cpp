#include "registry/stepping/stepper.hpp"

#include <fmt/format.h>

#include <Eigen/Geometry>

#include "framework/core/text.hpp"
#include "framework/files/checksum.hpp"

namespace wakeloom {
namespace {

constexpr double farthest_point = 1e7;  // m

void require_within(const std::string& body, const std::string& name, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw InputError(fmt::format("{}: the {} must be from {:g} to {:g}, and not {}", body, name, least, most, value));
}

// Along the axis of the whole turn.
Vec3 rotation_vector(const Vec3& angles) {
  const Eigen::AngleAxisd turn(Eigen::AngleAxisd(angles.z, Eigen::Vector3d::UnitZ()) *
                               Eigen::AngleAxisd(angles.y, Eigen::Vector3d::UnitY()) *
                               Eigen::AngleAxisd(angles.x, Eigen::Vector3d::UnitX()));
  return turn.angle() * Vec3{turn.axis().x(), turn.axis().y(), turn.axis().z()};
}

}  // namespace

void check_points(std::span<const Vec3> points) {
  for (const Vec3& point : points) {
    if (norm(point) <= farthest_point) continue;
    throw InputError(
        fmt::format("({}, {}, {}) is no point within {:g} m of the origin", point.x, point.y, point.z, farthest_point));
  }
}

Stepper::Stepper(const Registry& registry, CaseSource source, const RunOptions& options, bool records)
    : threads_(threads_for(checked_threads(options.threads), Ranks::alone())), started_(!options.restart.empty()) {
  std::ranges::move(external_modules(external_), std::back_inserter(source.modules));
  if (records) {
    run_.emplace(registry, source, options);
  } else {
    threads_.execute([&] { assembled_ = assemble(registry, source); });
  }
  platforms_.resize(simulation().bodies().size());
}

bool Stepper::finished() const { return run_ ? run_->status() != Run::Status::running : simulation().finished(); }

void Stepper::require_running() const {
  if (broken_ && run_) throw InputError("this run has failed; restart it from its checkpoint");
  if (broken_) throw InputError("this simulation has failed; restore a saved state, or make a new one");
}

void Stepper::advance() {
  require_running();
  broken_ = true;
  if (run_) {
    run_->step();
  } else {
    threads_.execute([&] { simulation().step(); });
  }
  broken_ = false;
  has_flow_ = started_ = true;
}

void Stepper::start() {
  require_running();
  if (!started_ && !finished()) advance();
}

void Stepper::step() {
  require_running();
  if (finished()) throw InputError("the run has ended; for more steps, raise time.end");
  start();
  if (finished()) return;
  const long before = simulation().clock().step;
  advance();
  has_flow_ = simulation().clock().step > before;  // a restart may lie at the end already
  for (Placement& platform : platforms_) platform.motion.velocity = platform.motion.angular_velocity = {};
}

double Stepper::next_time() {
  start();
  return simulation().clock().time + (finished() || simulation().finished() ? 0 : simulation().next_step());
}

std::size_t Stepper::body_named(const std::string& name) const {
  std::vector<std::string> names;
  for (const BodyState& body : simulation().bodies()) {
    if (body.name == name) return names.size();
    names.push_back(body.name);
  }
  throw InputError(
      fmt::format("the case has no body \"{}\"{}", name, names.empty() ? "" : "; " + suggestion(name, names)));
}

const std::string& Stepper::resolved_case() {
  if (resolved_case_.empty()) resolved_case_ = run_ ? run_->resolved_case() : to_yaml(assembled_.resolved);
  return resolved_case_;
}

bool Stepper::has_controller(const std::string& body) {
  if (!resolved_bodies_) resolved_bodies_ = *find_child(parse_config(resolved_case(), {}), "bodies");
  const Config* controller = find_child(*find_child(*resolved_bodies_, body), "controller");
  return controller != nullptr && controller->data().text != "fixed";
}

void Stepper::set(std::size_t body, const std::string& name, double value) {
  const BodyState& state = simulation().bodies().at(body);
  const auto refuse = [&](const char* reason) { throw InputError(fmt::format("{}: {}", state.name, reason)); };
  const auto within = [&](double least, double most) {
    require_within(state.name, name, value, least, most);
    return value;
  };
  const std::vector<std::string> names{"yaw", "pitch", "speed", "torque", "power"};
  if (std::ranges::find(names, name) == names.end())
    throw InputError(fmt::format("\"{}\" cannot be set; {}", name, suggestion(name, names)));
  const bool in_farm = body + simulation().setup().farm.layout.turbines.size() >= simulation().bodies().size();
  const auto controller = external_->controllers.find(state.name);
  if (controller != external_->controllers.end() && (name == "torque" || name == "pitch")) {
    if (name == "torque") controller->second.torque = within(-1e12, 1e12);
    if (name == "pitch") controller->second.pitch = within(-180, 180) * degree;
  } else if (name == "torque" || (in_farm && (name == "pitch" || name == "speed"))) {
    refuse("that needs a rotor with controller: external, which takes the torque and the pitch");
  } else if (in_farm) {
    const auto turbine = external_->farm.find(state.name);
    if (turbine == external_->farm.end())
      refuse("its farm steers it; to do that yourself, set farm.control to external");
    if (name == "power" && !turbine->second.limits_power) refuse("that needs farm.control.limits_power");
    if (name == "power") turbine->second.power = within(0, infinity);
    if (name == "yaw") turbine->second.yaw = within(-90, 90) * degree;
  } else if (name == "power") {
    refuse("only a turbine of a farm takes a limit on its power");
  } else if (name == "yaw") {
    simulation().command(body, {.yaw = within(-360, 360) * degree});
  } else if (has_controller(state.name)) {
    refuse(name == "pitch" ? "its controller sets the pitch; to do that yourself, use controller: external"
                           : "with a controller, the speed follows from the torque");
  } else if (name == "pitch") {
    simulation().command(body, {.pitch = within(-180, 180) * degree});
  } else {
    within(0, infinity);
    try {
      Turning{.speed = {.table = {{0}, {value}}}}.check_tip(state.body->traits().volume.radius, state.ambient.fluid);
    } catch (const KeyError&) {
      refuse("that speed moves the tips faster than sound; give it in rad/s");
    }
    simulation().command(body, {.speed = value});
  }
}

void Stepper::move(std::size_t body, const PlatformMotion& motion) {
  const BodyState& state = simulation().bodies().at(body);
  const BodyTraits& traits = state.body->traits();
  const Vec3 centre = motion.centre.value_or(traits.foot.value_or(traits.hub_position()));
  check_points({&centre, 1});
  // The wake is laid out around the body's place in the case.
  require_within(state.name, "displacement (m)", norm(motion.displacement), 0, traits.diameter);
  require_within(state.name, "velocity (m/s)", norm(motion.velocity), 0, 1e3);
  require_within(state.name, "angular velocity (rad/s)", norm(motion.angular_velocity), 0, 1e3);
  for (int axis = 0; axis < 3; ++axis) require_within(state.name, "angles (deg)", motion.angles[axis], -360, 360);
  platforms_[body] = {
      true,
      {centre, motion.displacement, motion.velocity, rotation_vector(degree * motion.angles), motion.angular_velocity}};
  carry_bodies();
}

void Stepper::carry_bodies() {
  for (std::size_t body = 0; body < platforms_.size(); ++body) {
    std::function<void(double, Pose&)> motion;
    if (platforms_[body].moved)
      motion = [this, body](double, Pose& pose) { wakeloom::move(platforms_[body].motion, pose); };
    simulation().set_motion(body, motion);
  }
}

Resultant Stepper::resultant(std::size_t body, const Vec3& about) const {
  check_points({&about, 1});
  const BodyState& state = simulation().bodies().at(body);
  if (state.pose.sections.empty()) throw InputError(state.name + ": a disc has no blades to sum; read its thrust");
  return resultant_about(about, state.pose, state.loading.sections);
}

std::vector<Vec3> Stepper::velocity(std::span<const Vec3> points) {
  check_points(points);
  const FlowField* flow = simulation().wake().flow_field();
  if (flow == nullptr) throw InputError("this wake has no flow field; use the wake filaments or particle_mesh");
  start();
  if (!has_flow_) throw InputError("the flow is not known between a restoring and the next step");
  std::vector<Vec3> sum(points.size());
  std::vector<Vec3> inflow(points.size());
  if (points.empty()) return sum;
  threads_.execute([&] {
    try {
      flow->induced_velocity(points, sum);
    } catch (const std::out_of_range& error) {
      throw InputError(fmt::format("{}; add the points to output.probes", error.what()));
    }
    simulation().setup().inflow->velocity(points, simulation().clock().time, inflow);
  });
  std::ranges::transform(sum, inflow, sum.begin(), std::plus());
  return sum;
}

void Stepper::Placement::keep(Archive& archive) {
  archive("moved", moved)("centre", motion.centre)("displacement", motion.displacement)("velocity", motion.velocity);
  archive("rotation", motion.rotation)("angular_velocity", motion.angular_velocity);
}

void Stepper::keep(Archive& archive) {
  threads_.execute([&] {
    archive("platforms", std::span(platforms_));
    for (const StatePart& part : simulation().state()) archive.group(part.name, part.keep);
  });
}

// A state ends with a checksum of itself and of the case, since its indices are trusted.
SavedState Stepper::save() {
  if (run_) throw InputError("a run that records cannot take steps back; it has checkpoints instead");
  start();
  SavedState saved;
  Archive archive = Archive::saving(saved);
  keep(archive);
  const std::array sum{checksum(saved, checksum(checksum_of_inputs(assembled_.values)))};
  std::ranges::copy(std::as_bytes(std::span(sum)), std::back_inserter(saved));
  return saved;
}

void Stepper::restore(std::span<const std::byte> saved) {
  if (run_) throw InputError("a run that records cannot take steps back; it has checkpoints instead");
  const auto state = saved.first(saved.size() - std::min(saved.size(), sizeof(std::uint32_t)));
  const std::array sum{checksum(state, checksum(checksum_of_inputs(assembled_.values)))};
  if (!std::ranges::equal(saved.subspan(state.size()), std::as_bytes(std::span(sum))))
    throw InputError("this state is damaged, or was saved from another case");
  broken_ = started_ = true;
  has_flow_ = false;
  Archive archive = Archive::restoring(state);
  keep(archive);
  carry_bodies();
  broken_ = false;
}

Run& Stepper::run() {
  if (!run_) throw InputError("this simulation records no results");
  return *run_;
}

}  // namespace wakeloom
