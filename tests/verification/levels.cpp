// Nested levels against the uniform mesh, and the prescribed start against the start from rest.
#include <fmt/format.h>

#include "framework/mesh/nested_fields.hpp"
#include "framework/mesh/refinement.hpp"
#include "registry/wakeloom.hpp"
#include "tests/support/variants.hpp"

namespace wakeloom::test {
namespace {

const Settings nested_turbine{"bodies.turbine.sections=12",
                              "wake={cell_size: D/14, length: 3 D, levels: 2, fine_length: 0.9 D, integrator: ab2}",
                              "output={fields: {write: false}, report: false}"};
const Settings one_level{"wake.levels=1", "wake.fine_length=auto"};

// m/s: the mean axial induced velocity over a disc of the rotor's radius, so far (m) behind it.
double mean_across_rotor(const Simulation& simulation, double distance) {
  const SweptVolume& volume = simulation.bodies().front().pose.volume;
  constexpr int count = 400;
  std::vector<Vec3> points(count);
  for (int index = 0; index < count; ++index) {
    const double radius = volume.radius * std::sqrt((index + 0.5) / count);
    points[index] = volume.centre + Vec3{distance, radius * std::cos(2.4 * index), radius * std::sin(2.4 * index)};
  }
  std::vector<Vec3> velocity(count);
  simulation.wake().flow_field()->induced_velocity(points, velocity);
  double sum = 0;
  for (const Vec3& value : velocity) sum += value.x;
  return sum / count;
}

std::unique_ptr<Simulation> run_to_end(const fs::path& file, const Settings& settings) {
  auto simulation = load_case(file, settings);
  while (!simulation->finished()) simulation->step();
  return simulation;
}

double total_of(const Simulation& simulation, const std::string& name, std::size_t body = 0) {
  return std::ranges::find(simulation.bodies()[body].totals, name, &Metric::name)->value.value_or(0);
}

}  // namespace

TEST_CASE("refining is exact for cubics, and coarsening keeps their moments") {
  Random random(3);
  for (int trial = 0; trial < 8; ++trial) {
    const auto half_cells = [&] { return std::floor(random.between(-6, 6)) / 2; };
    const Grid fine{{}, 1};
    const Grid coarse{{half_cells(), half_cells(), half_cells()}, 2};
    const Vec3 slope = random.vector(0.1);
    const auto cubic = [&](const Vec3& point) { return cube(1 + dot(slope, point)); };
    const Refinement refinement(fine, coarse);
    const Box nodes{{-3, 0, 2}, {4, 5, 8}};
    const Box around = refinement.coarse_nodes(nodes);
    Block given;
    Block found;
    given.reset(around);
    given.zero();
    for_each_node(around, [&](const Node& node) {
      given[1][around.offset(node)] = static_cast<Real>(cubic(coarse.position(node)));
    });
    refinement.refine(given, nodes, found);
    double error = 0;
    for_each_node(nodes, [&](const Node& node) {
      error = std::max(error, std::abs(found.at(node).y - cubic(fine.position(node))));
    });
    CHECK(error < 1e-5);

    given.reset(refinement.fine_nodes(around));
    given.zero();
    double moment = 0;
    for_each_node(nodes, [&](const Node& node) {
      moment +=
          (given[2][given.box().offset(node)] = static_cast<Real>(random.between(0, 1))) * cubic(fine.position(node));
    });
    refinement.coarsen(given, around, found);
    double kept = 0;
    for_each_node(around, [&](const Node& node) { kept += 8 * found.at(node).z * cubic(coarse.position(node)); });
    CHECK(kept == within(moment, 1e-5));
  }
}

// The finer level's share falls from 1 to 0 between x = 1.3 and 2.1. The coarser one hardly resolves the core, so the
// two disagree a little while they share it.
TEST_CASE("a ring keeps its impulse and speed as it crosses to the next level") {
  const auto diagnose = [](const Settings& levels) {
    const auto simulation =
        load_case(shipped("ring.yaml"), Settings{"vortices.ring.core_radius=0.35", "wake.cell_size=0.1",
                                                 "wake.integrator=ab2", "time={end: 15, step: 0.1}", "output={}"} +
                                            levels);
    std::vector<Diagnostics> each_second;
    while (!simulation->finished()) {
      simulation->step();
      if (simulation->clock().step % 10 == 0) each_second.push_back(simulation->wake().flow_field()->diagnostics());
    }
    return each_second;
  };
  const auto uniform = diagnose({});
  const auto nested = diagnose({"wake.levels=2", "wake.fine_length=0.1"});
  REQUIRE(nested.back().centroid.x > 2.6);
  for (std::size_t second = 3; second < nested.size(); second += 3) {
    const auto travel = [&](const auto& run) { return run[second].centroid.x - run[second - 3].centroid.x; };
    MESSAGE(fmt::format("{} s: impulse {:+.3f} %, speed {:+.2f} %", second,
                        100 * (nested[second].impulse.x / nested[0].impulse.x - 1),
                        100 * (travel(nested) / travel(uniform) - 1)));
    CHECK(nested[second].impulse.x == within(nested[0].impulse.x, 0.005));
    CHECK(travel(nested) == within(travel(uniform), 0.01));
    CHECK(nested[second].energy == within(uniform[second].energy, 0.04));
  }
  CHECK(nested.back().impulse.x == within(nested[0].impulse.x, 0.002));
}

TEST_CASE("two levels give the uniform mesh's loads and wake") {
  const Settings turbulent{"inflow={type: turbulent, speed: 9, exponent: 0.14, intensity: 0.08}", "ground.height=-150",
                           "bodies.turbine.model=actuator_disc", "wake.integrator=rk3"};
  const Settings towed{"inflow.speed=0", "bodies.turbine.platform.surge=[[0, 0], [1000, -9000]]"};
  for (const Settings& variant : {Settings{"bodies.turbine.yaw=20 deg"}, turbulent, towed}) {
    CAPTURE(variant.front());
    const Settings settings = nested_turbine + variant + Settings{"time.end=9 rev"};
    const auto nested = run_to_end(shipped("iea15mw.yaml"), settings);
    const auto uniform = run_to_end(shipped("iea15mw.yaml"), settings + one_level);
    CHECK(total_of(*nested, "power") == within(total_of(*uniform, "power"), 0.005));
    for (const double distance : {-200, 120, 270, 400})
      CHECK(std::abs(mean_across_rotor(*nested, distance) - mean_across_rotor(*uniform, distance)) < 0.04 * 9);
  }
}

TEST_CASE("rotors in separate patches feel each other's wakes") {
  const Scratch scratch;
  const fs::path file =
      scratch.write("a.yaml", fmt::format(R"(
inflow: {{type: uniform, speed: 9}}
bodies:
  first: &rotor {{type: rotor, model: actuator_disc, blade: {{file: '{}', polars: '{}'}}, sections: 12, speed: 6.4 rpm}}
  second: {{<<: *rotor, position: [1000, 0, 0], speed: 4 rpm}}
wake: {{cell_size: D/12, length: 2.5 D, levels: 2, fine_length: 0.9 D, integrator: ab2}}
time: {{end: 230}})",
                                          shipped("iea15mw/blade.csv").string(), shipped("iea15mw/polars").string()));
  const auto nested = run_to_end(file, {});
  const auto uniform = run_to_end(file, one_level);
  CHECK(total_of(*nested, "thrust") == within(total_of(*uniform, "thrust"), 0.005));
  CHECK(total_of(*nested, "thrust", 1) < 0.5 * total_of(*nested, "thrust"));
  CHECK(std::abs(total_of(*nested, "thrust", 1) - total_of(*uniform, "thrust", 1)) <
        0.03 * total_of(*uniform, "thrust"));
}

TEST_CASE("a prescribed start settles where the start from rest does, and restores exactly") {
  const auto quick = load_case(shipped("iea15mw.yaml"), nested_turbine);
  const auto restored = load_case(shipped("iea15mw.yaml"), nested_turbine + Settings{"time.end=100 rev"});
  // Within a step of the coarser level, and before that runs ahead.
  while (quick->clock().step < 101) quick->step();
  restored->restore(quick->save());
  while (!quick->finished()) {
    quick->step();
    restored->step();
  }
  CHECK(total_of(*restored, "power") == total_of(*quick, "power"));

  const auto from_rest = run_to_end(shipped("iea15mw.yaml"), nested_turbine + Settings{"time.start=rest"});
  CHECK(quick->clock().time < from_rest->clock().time / 2.5);
  CHECK(total_of(*quick, "power") == within(total_of(*from_rest, "power"), 0.005));
  for (const double distance : {120, 300, 480})
    CHECK(std::abs(mean_across_rotor(*quick, distance) - mean_across_rotor(*from_rest, distance)) < 0.01 * 9);

  // What is drawn is what is probed, on both levels and between them.
  const FlowField& flow = *quick->wake().flow_field();
  const Snapshot snapshot = flow.snapshot();
  const Box row{{4, 3, 2}, {30, 4, 3}};
  REQUIRE(overlap(row, snapshot.nested->box()) == row);
  Block drawn;
  snapshot.nested->read(row, Quantity::velocity, drawn);
  for_each_node(row, [&](const Node& node) {
    Vec3 probed;
    flow.induced_velocity(std::array{snapshot.grid.position(node)}, {&probed, 1});
    if (node[0] > 10) CHECK(norm(probed - drawn.at(node)) < 0.01 * 9);  // beyond the sharp filaments
  });
}

TEST_CASE("levels and a prescribed start are refused where they make no sense") {
  const fs::path file = shipped("iea15mw.yaml");
  CHECK(contains(refusal(file, {"wake.levels=4"}), "at most 3"));
  CHECK(contains(refusal(file, {"wake.levels=2", "output.modes.highest=3"}), "uniform mesh"));
  CHECK(contains(refusal(file, {"wake.cell_size=D/12", "wake.fine_length=1 D"}), "no effect"));
  CHECK(contains(refusal(file, {"time.start=prescribed", "wake=filaments"}), "no particles"));
  CHECK(contains(refusal(shipped("elliptic_wing.yaml"), {"time.start=prescribed"}), "time.start"));
}

}  // namespace wakeloom::test
