#include <fmt/format.h>

#include "tests/support/vortices.hpp"

namespace wakeloom::test {
namespace {

Run ring_with(const Settings& settings) {
  return Run(shipped("ring.yaml"),
             Settings{"wake.cell_size=0.08", "wake.remesh_interval=2", "time={step: 0.05, end: 0.5}",
                      "output.fields.write=false", "output.probes=[[0.3, 0.4, 0.5], [0.3, -2, 3]]"} +
                 settings);
}

void check_same_flow(const Run& run, const Run& reference, double share) {
  Columns history = run.table("history.csv");
  Columns expected = reference.table("history.csv");
  for (const char* column : {"energy", "enstrophy"})
    CHECK(history[column].back() == within(expected[column].back(), share));
  Columns probes = run.table("probes.csv");
  for (auto& [column, values] : reference.table("probes.csv")) {
    INFO(column);
    CHECK(std::abs(probes[column].back() - values.back()) < share);
  }
}

}  // namespace

TEST_CASE("half and a quarter of a ring, between symmetric planes, equal the whole") {
  for (const std::string grid : {"staggered", "regular"}) {
    INFO(grid);
    // The domain only puts the nodes in the same places.
    const Settings common{std::string("wake.grid=") + grid, "wake.filters={}"};
    const auto domain = [](double y, double z) {
      return fmt::format("wake.domain={{min: [-1.28, {}, {}], max: [1.28, 2.56, 2.56]}}", y, z);
    };
    const Run whole = ring_with(common + Settings{domain(-2.56, -2.56)});
    const Run half = ring_with(common + Settings{domain(0, -2.56), "wake.boundaries.y={type: symmetric, min: 0}"});
    const Run quarter =
        ring_with(common + Settings{domain(0, 0),
                                    "wake.boundaries={y: {type: symmetric, min: 0}, z: {type: symmetric, min: 0}}"});
    check_same_flow(half, whole, 2e-5);
    check_same_flow(quarter, whole, 2e-5);
    CHECK(half.table("history.csv")["centroid_x"].back() ==
          within(whole.table("history.csv")["centroid_x"].back(), 2e-5));
    CHECK(half.summary("/wake/elements") < 0.55 * whole.summary("/wake/elements"));
  }
}

TEST_CASE("a ring that runs into a wall equals two that collide, with every unbounded solver") {
  const Run pair =
      ring_with({"vortices.other={type: ring, radius: 1, core_radius: 0.2, circulation: -1, position: [1.04, 0, 0]}"});
  for (const char* poisson : {"hockney", "james_lackner", "monolithic"}) {
    INFO(poisson);
    check_same_flow(
        ring_with({"wake.boundaries.x={type: symmetric, max: 0.52}", std::string("wake.poisson=") + poisson}), pair,
        2e-3);
  }
}

TEST_CASE("the periodic Taylor-Green box equals its symmetric octant") {
  const Settings common{"time={step: 0.1, end: 1.5}", "output.fields.write=false"};
  const std::string box =
      fmt::format("wake.domain={{min: [0, 0, 0], max: [{0}, {0}, {0}], cells: [32, 32, 32]}}", 2 * pi);
  Columns whole = Run(shipped("taylor_green.yaml"), common + Settings{box, "wake.boundaries={}"}).table("history.csv");
  Columns octant =
      Run(shipped("taylor_green.yaml"), common + Settings{"wake.domain.cells=[16, 16, 16]"}).table("history.csv");
  CHECK(8 * octant["enstrophy"].back() == within(whole["enstrophy"].back(), 1e-4));
  CHECK(8 * octant["energy"].back() == within(whole["energy"].back(), 1e-5));
}

TEST_CASE("a ring that the wind carries through a periodic face comes back unharmed") {
  const Settings periodic{"wake.boundaries.x={type: periodic, min: -1.28, max: 1.28}"};
  check_same_flow(
      ring_with(periodic + Settings{"inflow.speed=5.12", "output.probes=[[0, 0, 0]]", "wake.remesh_interval=5"}),
      ring_with(periodic + Settings{"inflow.speed=5.12", "output.probes=[[2.56, 0, 0]]", "wake.remesh_interval=5"}),
      1e-5);
  Columns still = ring_with(periodic + Settings{"wake.remesh_interval=5"}).table("history.csv");
  Columns carried = ring_with(periodic + Settings{"inflow.speed=5.12", "wake.remesh_interval=5"}).table("history.csv");
  CHECK(carried["energy"].back() == within(still["energy"].back(), 2e-3));
  CHECK(carried["impulse_x"].back() == within(still["impulse_x"].back(), 1e-4));
}

TEST_CASE("a wing above a symmetric plane has the lift of one above its mirror image") {
  const Settings common{"inflow={speed: 1}",
                        "bodies.wing.incidence=4 deg",
                        "bodies.wing.sections=16",
                        "bodies.wing.position=[0, 0, 1.5]",
                        "wake={cell_size: 0.3, length: 12}",
                        "time.end=15",
                        "output.fields.write=false"};
  const auto lift = [&](const Settings& settings) {
    return Run(shipped("elliptic_wing.yaml"), common + settings).summary("/bodies/wing/cl");
  };
  const double free = lift({});
  const double mirrored =
      lift({"bodies.image={type: wing, blade: {planform: elliptic, span: 5, chord: 1}, sections: 16, "
            "incidence: -4 deg, position: [0, 0, -1.5]}"});
  CHECK(mirrored > 1.02 * free);
  CHECK(lift({"wake.boundaries.z={type: symmetric, min: 0}"}) - free == within(mirrored - free, 0.03));
}

TEST_CASE("boundaries that make no sense are refused with the reason") {
  const auto refused = [](const Settings& settings, const char* part) {
    const std::string reason = refusal(shipped("ring.yaml"), settings);
    INFO(reason);
    CHECK(contains(reason, part));
  };
  refused({"wake.poisson=periodic"}, "wake.domain");
  refused({"wake.boundaries.x={type: periodic, min: 0}"}, "both ends");
  refused({"wake.boundaries.x={type: periodic, min: -1, max: 1.01}"}, "must divide");
  refused({"wake.boundaries.x={type: periodic, min: -1, max: 1}", "wake.poisson=james_lackner"}, "wake.poisson");
  refused({"wake.boundaries.x={type: symmetric, min: -2}", "inflow.speed=1"}, "cross a symmetric plane");
  refused({"wake.boundaries={x: flat, y: flat, z: flat}"}, "at most two");
  refused({"vortices.ring={type: line, core_radius: 0.2, circulation: 1}"}, "periodic");
  refused({"output.modes={kind: axial, highest: 3}"}, "periodic");
}

}  // namespace wakeloom::test
