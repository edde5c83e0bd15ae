#include "registry/steady/steady_case.hpp"

#include <fmt/format.h>

#include "framework/bodies/site.hpp"
#include "framework/core/text.hpp"

namespace wakeloom::steady {
namespace {

void require_for_steady(bool holds, const std::string& need) {
  if (!holds) throw InputError("a steady point needs " + need);
}

bool blades_are_alike(const Pose& pose) {
  const auto shape = [&](const Section& section) {
    const Vec3& shaft = pose.volume.axis;
    return std::array{section.chord / pose.volume.radius, section.span / pose.volume.radius,
                      dot(section.position - pose.volume.centre, shaft) / pose.volume.radius,
                      dot(section.normal, shaft), section.coefficients(5 * degree, 1e6).lift};
  };
  for (std::size_t index = pose.panels; index < pose.sections.size(); ++index) {
    if (!std::ranges::equal(shape(pose.sections[index]), shape(pose.sections[index % pose.panels]),
                            [](double a, double b) { return std::abs(a - b) < 1e-9; }))
      return false;
  }
  return true;
}

// Half a turn brings a blade in front of any tower.
bool feels_tower(const BodyState& state) {
  for (const double angle : {0.0, pi}) {
    Pose pose = state.pose;
    for (Vec3& point : pose.surface.points)
      point = pose.volume.centre + rotated(point - pose.volume.centre, pose.volume.axis, angle);
    std::vector<Vec3> inflow(pose.surface.points.size(), state.ambient.wind);
    state.body->disturb(pose, inflow);
    if (std::ranges::count(inflow, state.ambient.wind) != std::ssize(inflow)) return true;
  }
  return false;
}

RigidRotor rotor_of_case(const Assembled& assembled) {
  const Simulation& simulation = *assembled.simulation;
  const bool alone = simulation.bodies().size() == 1 && simulation.farm() == nullptr;
  const auto* rotor = alone ? dynamic_cast<const AxialRotor*>(simulation.bodies().front().body.get()) : nullptr;
  if (rotor == nullptr) throw InputError("a steady point needs a case with one rotor or propeller, and no other body");
  const BodyState& state = simulation.bodies().front();
  const Vec3& wind = state.ambient.wind;
  require_for_steady(assembled.values.at("bodies." + state.name + ".model") == "lifting_line",
                     "the model lifting_line");
  require_for_steady(std::ranges::count(state.totals, "generator_torque", &Metric::name) == 0,
                     "a rigid rotor without a controller");
  require_for_steady(rotor->traits().steady && simulation.setup().inflow->uniform(),
                     "a uniform inflow, and keys that do not change with time");
  require_for_steady(norm(wind) > 0 && norm(normalised(wind) - state.pose.volume.axis) < 1e-9,
                     "a wind along the shaft; set tilt and yaw to 0 deg");
  require_for_steady(blades_are_alike(state.pose), "equal blades at equal pitch");
  require_for_steady(!feels_tower(state), "a flow that no tower disturbs; set tower to none");
  return {*rotor, state.ambient};
}

std::unique_ptr<SteadyWake> wake_of_case(const Assembled& assembled, const Config& given, const RigidRotor& rotor) {
  const auto value = [&](const char* key) { return assembled.values.at(key); };
  if (value("wake") == "bem") {
    return momentum_wake({value("wake.tip_loss") == "true", value("wake.hub_loss") == "true",
                          value("wake.drag_in_induction") == "true"});
  }
  require_for_steady(value("wake") == "prescribed", "the wake bem or prescribed");
  for (const auto& [key, node] : *find_child(given, "wake")) {
    if (key != "type" && key != "age" && key != "induction")
      throw InputError(fmt::format("wake.{}: has no effect on a steady point; remove it", key));
  }
  const Simulation& simulation = *assembled.simulation;
  require_for_steady(!simulation.setup().ground.height, "no ground under the wake prescribed");
  require_for_steady(rotor.pose().blades > 1, "two or more blades with the wake prescribed");
  const auto number = [&](const char* key) {
    return value(key) == "auto" ? std::nullopt : parse_number(value(key).substr(0, value(key).find(' ')));
  };
  return helical_wake({number("wake.induction"), simulation.setup().time.step, number("wake.age"),
                       simulation.site()->time_to_travel(10, 20) * rotor.design().wind});
}

}  // namespace

SteadyCase::SteadyCase(const Registry& registry, const CaseSource& source)
    : assembled_(assemble(registry, source)),
      rotor_(rotor_of_case(assembled_)),
      design_(rotor_.design()),
      wake_(wake_of_case(assembled_, read_case(source), rotor_)) {}

SteadyPoint SteadyCase::solve(const Design& design, bool gradients) {
  rotor_.set(design);
  const Velocities induced = wake_->solve(rotor_);
  Loading loading;
  const Eigen::RowVectorXd sums = rotor_.section_loads(induced, loading).colwise().sum();
  if (!sums.allFinite()) throw Diverged("the steady loads are not finite");
  SteadyPoint point;
  point.figures = assembled_.simulation->bodies().front().body->summarise(
      Turning::totals({0, design.speed}, sums[thrust_column], sums[torque_column]), rotor_.ambient());
  for (Index index = 0; index < rotor_.sections(); ++index) {
    const Section& section = rotor_.pose().sections[index];
    const SectionLoad& load = loading.sections[index];
    for (const auto& [name, value] :
         {std::pair{"r", section.span},
          {"chord", section.chord},
          {"width", section.width},
          {"circulation", section.handedness() * load.circulation},
          {"alpha", load.angle_of_attack / degree},
          {"cl", load.lift_coefficient},
          {"cd", load.drag_coefficient},
          {"f_axial", dot(load.force, section.axial)},
          {"f_tangential", dot(load.force, section.tangential)},
          {"axial_induction", -dot(velocity_at(induced, index), rotor_.pose().volume.axis) / design.wind}})
      point.span[name].push_back(value);
  }
  if (!gradients) return point;

  const Eigen::MatrixXd sensitivity = wake_->sensitivity(rotor_);
  LoadPartials partials(rotor_, induced);
  const auto total = [&](SectionColumn column) -> Eigen::RowVectorXd {
    return (partials.through(column, sensitivity) + partials.direct(column)).colwise().sum();
  };
  const Eigen::RowVectorXd thrust = total(thrust_column);
  Eigen::RowVectorXd power = design.speed * total(torque_column);
  power[power.size() - 1] += sums[torque_column];
  if (!thrust.allFinite() || !power.allFinite()) throw Diverged("the gradients are not finite");
  point.gradients = {{{thrust.begin(), thrust.end()}, {power.begin(), power.end()}}};
  return point;
}

}  // namespace wakeloom::steady
