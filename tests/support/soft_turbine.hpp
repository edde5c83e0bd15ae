#pragma once

#include <fmt/format.h>

#include "tests/support/support.hpp"

namespace wakeloom::test {

// A turbine of 10 m radius with everything flexible.
inline fs::path soft_turbine(const Scratch& scratch) {
  scratch.write("blade.csv", "r,chord,twist,airfoil\n2,1.1,16,naca2412\n5,0.8,5,naca2412\n10,0.4,0,naca2412\n");
  scratch.write("polars/naca2412.csv", "alpha,cl,cd,cm\n-14,-1.1,0.01,-0.08\n12,1.6,0.01,-0.08\n");
  scratch.write(
      "beam.csv",
      "r,mass,flap_stiffness,edge_stiffness,twist,torsion_stiffness,torsion_inertia,elastic_axis,centre_of_mass\n"
      "2,40,4e6,9e6,16,3e5,2,0.05,0.05\n10,6,1e5,4e5,0,2e4,0.2,0,0\n");
  scratch.write("tower.csv", "z,mass,fore_aft_stiffness,side_stiffness\n0,200,6e8,6e8\n19,100,2e8,2e8\n");
  return scratch.write("a.yaml", R"(
inflow: {type: power_law, speed: 8, exponent: 0.2}
bodies:
  t:
    type: rotor
    blade: {file: blade.csv, polars: polars}
    sections: 8
    speed: 6
    hub_height: 20
    overhang: 1.5
    tilt: 4 deg
    cone: 2 deg
    structure: {type: modal, blade: beam.csv, tower: tower.csv, nacelle_mass: 2500, hub_mass: 400, generator_inertia: 2,
                gear_ratio: 20, shaft_stiffness: 2e6, shaft_damping: 4e3}
wake: bem
time: {end: 8, average: 2 rev}
output: {report: false})");
}

inline const Settings controlled{"bodies.t.controller={type: variable_speed, rated_speed: 7, rated_power: 90 kW}"};

inline Settings with_library(const std::string& name, const fs::path& input) {
  return {fmt::format("bodies.{}.controller={{type: discon, library: '{}', input: '{}'}}", name, governor_library(),
                      input.string())};
}

}  // namespace wakeloom::test
