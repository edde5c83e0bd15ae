#pragma once

#include <fmt/format.h>

#include "tests/support/support.hpp"

namespace wakeloom::test {

// A case with the ready farm's made-up turbine of 100 m, in a steady wind on coarse cells.
inline fs::path small_farm(const Scratch& scratch, const std::string& layout = "name,x,y\nA,0,0\nB,400,30\n") {
  scratch.write("layout.csv", layout);
  return scratch.write("farm.yaml", fmt::format(R"(inflow: {{speed: 8, from: 270 deg}}
farm:
  layout: layout.csv
  turbine: {{type: disc, curve: '{}', diameter: 100, hub_height: 90}}
wake: {{cell_size: D/5, length: 4 D}}
time: {{end: 160, average: 40}}
output: {{report: false, fields: {{write: false}}, checkpoint: {{write: false}}}}
)",
                                                shipped("farm/turbine.csv").string()));
}

// The IEA 15 MW as an actuator disc, with or without its structure and a controller.
inline std::string farm_rotor(bool dynamic) {
  return fmt::format(
      "{{type: rotor, turbine: '{}', model: actuator_disc, sections: 8, speed: 5.7 rpm{}}}",
      shipped("iea15mw/IEA-15-240-RWT.yaml").string(),
      dynamic ? ", structure: modal, controller: {type: variable_speed, rated_speed: 7.56 rpm, rated_power: 15.66 MW}"
              : "");
}

}  // namespace wakeloom::test
