#include "framework/interfaces/poisson.hpp"
#include "registry/run/case_source.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

Settings small_rotor(const std::string& wake) {
  return {"wake=" + wake, declares(Wake::kind, wake, "cell_size") ? "wake.cell_size=D/10" : "fluid.density=1.225",
          "bodies.turbine.sections=8"};
}

std::vector<double> thrusts_of(Simulation& simulation, int steps) {
  std::vector<double> thrusts(steps);
  for (double& thrust : thrusts) {
    simulation.step();
    thrust = value_of(simulation.bodies()[0].totals, "thrust");
  }
  return thrusts;
}

std::vector<Settings> stepping_cases() {
  std::vector<Settings> cases;
  const Settings mesh = small_rotor("particle_mesh");
  for (const std::string& wake : modules_under_test(Wake::kind)) cases.push_back(small_rotor(wake));
  for (const std::string& model : modules_under_test(LiftingBody::kind)) {
    if (model == "prescribed_circulation" || model == "panel") continue;
    const bool body_force{make<LiftingBody>(model)->traits().body_force};
    cases.push_back(mesh + Settings{"bodies.turbine.model=" + model, "wake.integrator=abm4",
                                    body_force ? "wake.near_wake.age=none" : "wake.near_wake.age=50 deg"});
  }
  if (testing_plugins()) {
    for (const std::string& solver : modules_under_test(Poisson::kind)) {
      if (!make<Poisson>(solver)->periodic()) cases.push_back(mesh + Settings{"wake.poisson=" + solver});
    }
    for (const std::string& projection : modules_under_test("projection"))
      cases.push_back(mesh + Settings{"bodies.turbine.model={type: actuator_line, projection: " + projection + "}"});
    return cases;
  }
  cases.push_back(small_rotor("filaments") +
                  Settings{"bodies.turbine.blade={file: " + shipped("iea15mw/IEA-15-240-RWT.yaml").string() + "}",
                           "bodies.turbine.hub_radius=3.97",
                           "bodies.turbine.model={type: panel, boundary_layer: false, chordwise_panels: 16}"});
  cases.push_back(small_rotor("particles") + Settings{"wake.near_wake.age=20 deg", "wake.remesh_interval=5"});
  cases.push_back(small_rotor("filaments") + Settings{"wake.roll_up_age=50 deg"});
  return cases;
}

}  // namespace

TEST_CASE("every wake repeats its steps bit for bit from a saved state, after others have been tried" *
          contract("[wake][lifting_body][poisson][projection]")) {
  const auto simulation_of = [](const Settings& settings) {
    return assemble(registry(), CaseSource{.file = shipped("iea15mw.yaml"), .settings = settings}).simulation;
  };
  const double steady = thrusts_of(*simulation_of(small_rotor("bem")), 3).back();
  for (const Settings& settings : stepping_cases()) {
    INFO(settings[0] << " " << settings.back());
    const auto simulation = simulation_of(settings);
    thrusts_of(*simulation, 13);
    const SavedState saved = simulation->save();
    const std::vector<double> first = thrusts_of(*simulation, 8);
    // A young wake induces less than a grown one, so the thrust starts above that of momentum theory.
    CHECK(first.back() > 0.9 * steady);
    CHECK(first.back() < 1.4 * steady);
    simulation->restore(saved);
    simulation->set_motion(
        0, [](double /*time*/, Pose& pose) { move({.displacement = {1, 0, 0}, .velocity = {1, 0, 0}}, pose); });
    CHECK(thrusts_of(*simulation, 4)[0] < 0.95 * first[0]);
    simulation->set_motion(0, {});
    simulation->restore(saved);
    CHECK(thrusts_of(*simulation, 8) == first);
  }
}

TEST_CASE("a rotor that is moved upwind or turned has the loads of one in more wind or in yaw") {
  const auto thrust = [](const Settings& settings, const std::function<void(double, Pose&)>& motion) {
    const auto simulation = load_case(shipped("iea15mw.yaml"), small_rotor("filaments") + settings);
    simulation->set_motion(0, motion);
    thrusts_of(*simulation, 30);
    Vec3 force;
    for (const SectionLoad& load : simulation->bodies()[0].loading.sections) force += load.force;
    return norm(force);
  };
  CHECK(thrust({}, [](double time, Pose& pose) {
          move({.displacement = {-time, 0, 0}, .velocity = {-1, 0, 0}}, pose);
        }) == within(thrust({"inflow.speed=10"}, {}), 1e-4));
  CHECK(thrust({}, [](double /*time*/, Pose& pose) { move({.rotation = {0, 0, 0.3}}, pose); }) ==
        within(thrust({"bodies.turbine.yaw=0.3 rad"}, {}), 1e-4));
}

TEST_CASE("a run that ends when converged is within its tolerance of a long one") {
  const Settings common = small_rotor("prescribed") + Settings{"wake.age=400", "output.fields.write=false"};
  const Run converged(shipped("iea15mw.yaml"), common + Settings{"time={end: converged, tolerance: 0.01}"});
  const Run longer(shipped("iea15mw.yaml"), common + Settings{"time.end=50 rev"});
  MESSAGE(converged.summary("/time") << " s: "
                                     << converged.summary("/bodies/turbine/power") /
                                            longer.summary("/bodies/turbine/power"));
  CHECK(converged.summary_text("/converged") == "true");
  CHECK(converged.summary("/time") < longer.summary("/time") / 2);
  CHECK(converged.summary("/bodies/turbine/power") == within(longer.summary("/bodies/turbine/power"), 0.01));
  CHECK(contains(
      Run(shipped("iea15mw.yaml"), common + Settings{"time={end: converged, limit: 4 rev}"}).summary_text("/warnings"),
      "not settled"));
}

}  // namespace wakeloom::test
