#include "registry/run/case_source.hpp"
#include "tests/support/farms.hpp"

namespace wakeloom::test {

TEST_CASE("under every farm control, discs and rotors repeat their steps bit for bit from a saved state" *
          contract("[farm_control]")) {
  const Scratch scratch;
  const fs::path file = small_farm(scratch, "name,x,y,type\nA,0,0,rotor\nB,0,600,\nC,500,900,\nD,500,300,\n");
  const std::string table =
      scratch.write("set.csv", "name,time,yaw,power [MW]\nA,0,0,9\nA,20,5,4\nB,0,0,1\nB,20,5,0.5\n");
  for (const std::string& control : modules_under_test(FarmControl::kind)) {
    CAPTURE(control);
    const Settings settings{"farm.types.rotor=" + farm_rotor(true), "wake.cell_size=30", "inflow.from=240 deg",
                            "farm.control={type: " + control + (control == "table" ? ", file: " + table : "") + "}"};
    const auto start = [&] { return assemble(registry(), CaseSource{.file = file, .settings = settings}).simulation; };
    const auto powers = [](Simulation& simulation, int steps) {
      std::vector<double> all;
      for (int step = 0; step < steps; ++step) {
        simulation.step();
        for (const BodyState& state : simulation.bodies()) all.push_back(value_of(state.totals, "power"));
      }
      return all;
    };
    const auto first = start();
    powers(*first, 25);
    const SavedState saved = first->save();
    const std::vector<double> expected = powers(*first, 25);
    CHECK(std::ranges::min(expected) > 1e5);
    const auto second = start();
    second->graph().shuffle(1);
    second->restore(saved);
    CHECK(powers(*second, 25) == expected);
  }
}

}  // namespace wakeloom::test
