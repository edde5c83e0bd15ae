#include <fmt/format.h>

#include "tests/support/support.hpp"

namespace wakeloom::test {

// The aim is 4 %, 0.5 m and 0.5 deg. The exceptions miss it, and are held to what the manual reports.
TEST_CASE("the IEA 22 MW has its makers' steady states, from its deck and from its windIO file") {
  const auto states = public_data("iea22mw/steady_states.csv");
  if (!states) return;
  Columns rows = read_table(*states);
  REQUIRE(rows["wind_m_s"].size() == 10);
  const Scratch scratch;
  // By the file and the row, from 1.
  const std::map<std::string, double> exceptions{
      {"deck 2 twist", 0.6},      {"deck 3 twist", 0.65},    {"deck 3 flap", 0.55},     {"deck 10 power", 0.055},
      {"windIO 3 flap", 0.75},    {"windIO 5 power", 0.065}, {"windIO 5 thrust", 0.05}, {"windIO 8 twist", 0.55},
      {"windIO 10 power", 0.085}, {"windIO 10 thrust", 0.07}};
  for (const auto& [name, file] : {std::pair{"deck", "openfast/IEA-22-280-RWT-Monopile/IEA-22-280-RWT-Monopile.fst"},
                                   {"windIO", "windio/IEA-22-280-RWT.yaml"}}) {
    for (std::size_t row = 0; row < 10; ++row) {
      const Run run(scratch.write("a.yaml", fmt::format(R"(
inflow: {{speed: {}}}
bodies:
  t: {{type: rotor, turbine: '{}', speed: {} rpm, pitch: {} deg, tilt: 0 deg, tower: none,
      structure: {{type: flexible, gravity: 0, tower_modes: 0}}}}
wake: bem
time: {{end: 20, average: 5}}
output: {{report: false}})",
                                                        rows["wind_m_s"][row], (states->parent_path() / file).string(),
                                                        rows["speed_rpm"][row], rows["pitch_deg"][row])));
      Columns beam = run.table("beam_t.csv");
      std::string line;
      for (const auto& [quantity, error, bound] :
           {std::tuple{"power", run.summary("/bodies/t/power") / rows["power_W"][row] - 1, 0.04},
            {"thrust", run.summary("/bodies/t/thrust") / rows["thrust_N"][row] - 1, 0.04},
            {"flap", beam["flap_deflection"].back() - rows["tip_flap_m"][row], 0.5},
            {"edge", beam["edge_deflection"].back() - rows["tip_edge_m"][row], 0.5},
            {"twist", beam["twist"].back() + rows["tip_twist_deg"][row], 0.5}}) {
        const std::string key = fmt::format("{} {} {}", name, row + 1, quantity);
        line += fmt::format(" {} {:+.3f}", quantity, error);
        CHECK_MESSAGE(std::abs(error) <= (exceptions.contains(key) ? exceptions.at(key) : bound), key);
      }
      MESSAGE(fmt::format("{} {}:{}", name, row + 1, line));
    }
  }
}

TEST_CASE("the IEA 15 MW's fatigue loads change by under 2 % with half the steps") {
  const Settings common{"wake=bem", "output={report: false}", "bodies.turbine.fatigue.start=20"};
  const Run usual(shipped("iea15mw_flexible.yaml"), common + Settings{"time={end: 220, step: 0.22}"});
  const Run finer(
      shipped("iea15mw_flexible.yaml"),
      common + Settings{"time={end: 220, step: 0.11}", "bodies.turbine.structure={type: flexible, step: 0.01}"});
  for (const char* load : {"/bodies/turbine/del_root_out_of_plane", "/bodies/turbine/del_root_in_plane"})
    CHECK(usual.summary(load) == within(finer.summary(load), 0.02));
}

}  // namespace wakeloom::test
