#include <fmt/format.h>

#include "registry/wakeloom.hpp"
#include "tests/support/support.hpp"

namespace wakeloom::test {
namespace {

struct Placed {
  std::string name;
  std::string keys;
  Vec3 position;
};

constexpr const char* small_rotor = "blade: {file: blade.csv, polars: polars}, sections: 5";

class Sites {
 public:
  Sites() {
    scratch_.write("blade.csv", "r,chord,twist,airfoil\n2,1.2,20,foil\n10,0.5,2,foil\n");
    scratch_.write("polars/foil.csv", "alpha,cl,cd\n-14,-1.1,0.02\n14,1.7,0.02\n");
  }

  [[nodiscard]] fs::path write(const std::string& text) const { return scratch_.write("case.yaml", text); }

  // Turned about z, and then moved.
  [[nodiscard]] fs::path write(const std::vector<Placed>& bodies, double angle, const Vec3& shift) const {
    const Vec3 wind = rotated({8, 0, 0}, {0, 0, 1}, angle);
    std::string text =
        fmt::format("inflow: {{velocity: [{}, {}, 0]}}\noutput: {{report: false}}\nbodies:\n", wind.x, wind.y);
    for (const Placed& body : bodies) {
      const Vec3 at = rotated(body.position, {0, 0, 1}, angle) + shift;
      text += fmt::format("  {}: {{{}, position: [{}, {}, {}]}}\n", body.name,
                          fmt::format(fmt::runtime(body.keys), angle), at.x, at.y, at.z);
    }
    return write(text);
  }

 private:
  Scratch scratch_;
};

std::vector<Placed> mixed_site() {
  return {{"mast",
           "type: wing, blade: {{span: 6, chord: 2}}, sections: 4, incidence: 4 deg, platform: {{yaw: {} rad}}",
           {-5, -30, 0}},
          {"left",
           "type: rotor, blade: {{file: blade.csv, polars: polars}}, sections: 5, speed: 3.2, yaw: {} rad",
           {6, 32, 0}},
          {"right",
           "type: rotor, blade: {{file: blade.csv, polars: polars}}, sections: 5, speed: 3, yaw: {} rad",
           {0, 0, 0}}};
}

std::string rotor_case(const std::string& keys, const std::string& rest) {
  return fmt::format("bodies:\n  fan: {{{}, {}}}\n{}\n", keys, small_rotor, rest);
}

}  // namespace

TEST_CASE("the automatic choices do not depend on the bodies' order, or on where the case lies and points") {
  const Sites sites;
  std::vector<Placed> bodies = mixed_site();
  const auto plain = load_case(sites.write(bodies, 0, {}));
  const auto cell_size = [](Simulation& simulation) {
    simulation.step();
    return simulation.wake().flow_field()->snapshot().grid.cell_size;
  };
  const double cell = cell_size(*plain);
  CHECK(cell == within(20. / 24, 1e-12));
  const Run helix(sites.write(bodies, 0, {}), {"wake=prescribed"});
  Random random(8);
  std::mt19937 engine(8);
  for (int trial = 0; trial < 8; ++trial) {
    std::ranges::shuffle(bodies, engine);
    const fs::path file = sites.write(bodies, random.between(-pi, pi), random.vector(3000));
    INFO(read_file(file));
    const auto turned = load_case(file);
    CHECK(turned->end_time() == within(plain->end_time(), 1e-9));
    CHECK(cell_size(*turned) == within(cell, 1e-12));
    if (trial >= 3) continue;
    const Run run(file, {"wake=prescribed"});
    CHECK(run.summary_text("/reference_body") == "\"right\"");
    for (const char* load : {"/bodies/left/power", "/bodies/right/power", "/bodies/mast/lift", "/bodies/mast/drag"})
      CHECK_MESSAGE(run.summary(load) == within(helix.summary(load), 0.005), load);
  }
}

TEST_CASE("a rotor's automatic choices are continuous through zero wind") {
  const Sites sites;
  for (const char* type : {"type: propeller, speed: 20", "type: rotor, speed: 20"}) {
    for (const char* wake : {"wake=particle_mesh", "wake=filaments"}) {
      const fs::path file = sites.write(rotor_case(type, ""));
      const auto still = load_case(file, {wake});
      CHECK(still->forecast().steps == 30 * 36);
      for (const char* wind : {"[0.01, 0, 0]", "[-0.01, 0, 0]", "[0, 0.01, 0]"}) {
        const auto breeze = load_case(file, {wake, fmt::format("inflow.velocity={}", wind)});
        CHECK(breeze->end_time() == within(still->end_time(), 0.01));
        CHECK(breeze->forecast().bytes == within(still->forecast().bytes, 0.01));
        CHECK(breeze->wake().reach(0) == within(still->wake().reach(0), 0.01));
        CHECK(breeze->log().warnings().empty());
      }
    }
  }
}

TEST_CASE("the wake reaches past every probe and analysis, or the case is refused") {
  const Sites sites;
  const fs::path file = sites.write(rotor_case("type: rotor, speed: 3", "inflow: {speed: 8}"));
  for (const char* far : {"output.probes=[[200, 3, 0]]", "output.analyses.wake={type: deficit, length: 10 D}"}) {
    for (const char* wake : {"wake=particle_mesh", "wake=particles", "wake=filaments", "wake=prescribed"}) {
      const auto simulation = load_case(file, {wake, far, "time.start=rest"});
      CHECK(simulation->wake().reach(0) >= 219.9);
      CHECK(simulation->end_time() > 2 * 200 / 8.);
    }
    CHECK(contains(refusal(file, {"wake.length=8 D", far}), "wake.length: the wake would fade before"));
    CHECK(contains(refusal(file, {"wake={type: filaments, age: 20}", far}), "wake.age: the wake would end before"));
  }
  CHECK(load_case(file, {"output.probes=[[200, 300, 0], [-500, 0, 0]]"})->wake().reach(0) ==
        load_case(file)->wake().reach(0));
}

TEST_CASE("a body at rest and a load of zero trip no guard, and an unsettled load is named") {
  const Sites sites;
  const Run ring(shipped("ring.yaml"),
                 {"wake.cell_size=0.1", "time.end=0.2",
                  "bodies.plate={type: wing, blade: {span: 3, chord: 0.5}, sections: 6, position: [1, 0, 0.3]}"});
  CHECK(std::abs(ring.summary("/bodies/plate/lift")) > 0);
  const Run nacelle(
      sites.write(rotor_case(
          "type: propeller, speed: 20",
          "  nacelle: {type: hull, diameter: 1, length: 3, position: [3, 0, 0], sections: 6, lengthwise_panels: 6}")),
      {"wake=filaments", "time.end=1 rev"});
  CHECK(nacelle.summary("/steps") == 36);

  const fs::path file = sites.write(rotor_case("type: rotor, speed: 3",
                                               "  plate: {type: wing, blade: {span: 30, chord: 3}, sections: 6, "
                                               "position: [-8, 0, 0]}\ninflow: {speed: 8}\nwake: prescribed"));
  CHECK(Run(file, {"time.end=10 rev"}).summary_text("/warnings") == "[]");
  CHECK(contains(Run(file, {"time.end=3 rev"}).summary_text("/warnings"), " of fan changed by"));
}

TEST_CASE("a motion that takes the blades into the ground stops the run") {
  const Sites sites;
  const fs::path file =
      sites.write(rotor_case("type: rotor, speed: 3, position: [0, 0, 11], platform: {heave: [[0, 0], [1, -2]]}",
                             "inflow: {speed: 8}\nground: {height: 0}\nwake: prescribed"));
  const Outcome outcome = wakeloom({"run", file, "--output", file.parent_path() / "out"});
  CHECK(outcome.status == 3);
  CHECK(contains(outcome.errors, "the blades of fan reach down to z = -"));
}

TEST_CASE("inputs without effect are refused, unless they are at their defaults") {
  const Sites sites;
  const fs::path file = sites.write(rotor_case("type: rotor, speed: 3", "inflow: {speed: 8}\nwake: bem"));
  for (const std::string setting : {"time.tolerance=0.1", "time.limit=9", "output.fields.every=1",
                                    "output.fields.q_criterion=true", "output.modes.every=1", "ground.height=-20"}) {
    CHECK_MESSAGE(contains(refusal(file, {setting}), setting.substr(0, setting.find('=')) + ": has no effect"),
                  setting);
  }
  CHECK(refusal(file, {"time.tolerance=5e-3", "output.fields={every: none, q_criterion: false}"}).empty());
  // A case's own keys may stay when another wake is tried on it.
  CHECK(contains(wakeloom({"check", shipped("iea15mw.yaml"), "--set", "wake=bem"}).errors,
                 "warning: output.fields.every has no effect"));
  CHECK(refusal(shipped("iea15mw.yaml"), {"wake=bem", "output.fields.every=1"})
            .starts_with("--set: output.fields.every"));
  const std::string second = fmt::format("bodies.other={{type: rotor, speed: 3, {}, position: ",
                                         "blade: {file: " + (file.parent_path() / "blade.csv").string() +
                                             ", polars: " + (file.parent_path() / "polars").string() + "}");
  CHECK(contains(refusal(file, {second + "[100, 10, 0]}"}), "bodies.other: stands in the wake of fan"));
  CHECK(contains(refusal(file, {second + "[-100, 10, 0]}"}), "bodies.fan: stands in the wake of other"));
  CHECK(refusal(file, {second + "[100, 40, 0]}"}).empty());
}

TEST_CASE("momentum theory takes memory in proportion to the sections, and every guard obeys limits.memory") {
  const auto simulation =
      load_case(shipped("iea15mw.yaml"), {"wake=bem", "bodies.turbine.sections=1000", "time.end=20 deg"});
  while (!simulation->finished()) simulation->step();
  CHECK(simulation->bodies().front().induction.influence.empty());
  CHECK(simulation->forecast().bytes < 40e6);
  CHECK(contains(
      refusal(shipped("iea15mw.yaml"),
              {"limits.memory=1 GB",
               "output.analyses.rake={type: line, from: [9, 0, 0], to: [99, 0, 0], points: 20000, phases: 720}"}),
      "output.analyses.rake: needs"));
}

}  // namespace wakeloom::test
