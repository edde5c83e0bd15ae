#pragma once

#include "tests/support/support.hpp"

// Small cases that between them reach all the work that ranks share or a device takes over.
namespace wakeloom::test {

struct Variant {
  std::string label;
  fs::path file;
  Settings settings;
};

inline Variant small_rotor() {
  return {"a rotor",
          shipped("iea15mw.yaml"),
          {"time.end=2.5 rev",
           "wake={cell_size: D/12, length: 0.7 D, filters: {reprojection: {interval: 1}, magnitude: {}}}",
           "output={fields: {q_criterion: true}}"}};
}

inline Variant rotor_in_shear() {
  return {"ground, shear, probes and a multistep integrator",
          shipped("iea15mw_yaw_shear.yaml"),
          {"time.end=2 rev", "wake={cell_size: D/10, integrator: ab2, stretching: mixed, sgs: smagorinsky}",
           "output={probes: [[100, 0, 150], [300, 0, 20]]}"}};
}

inline Variant disc_in_turbulence() {
  return {"an actuator disc with a nacelle and a tower, in turbulence over a rough ground",
          shipped("iea15mw_yaw_shear.yaml"),
          {"time.end=2 rev", "wake={cell_size: D/10}", "bodies.turbine.model=actuator_disc",
           "bodies.turbine.nacelle.diameter=10", "bodies.turbine.tower.wake=true", "ground.roughness=1",
           "inflow={type: turbulent, speed: 9, exponent: 0.14, intensity: 0.1}", "output={}"}};
}

// Its vorticity reaches the coarser level, and the wind's enters the finer one.
inline Variant nested_levels() {
  return {"two levels over a ground, after a prescribed start",
          shipped("iea15mw_yaw_shear.yaml"),
          {"time={start: prescribed, end: 1.5 rev}", "bodies.turbine.sections=12",
           "wake={cell_size: D/10, length: 3 D, levels: 2, fine_length: 0.5 D, integrator: ab2}",
           "output={diagnostics: true, probes: [[200, 0, 200], [500, 0, 100]]}"}};
}

// The wind crosses it so that its wakes end on a flank too.
inline Variant oblique_farm() {
  return {"a farm of discs",
          shipped("farm.yaml"),
          {"time.end=40", "inflow.from=225 deg", "wake={cell_size: D/4, length: 2 D}"}};
}

inline Variant vortex_between_planes() {
  return {"nodes on planes of both kinds",
          shipped("taylor_green.yaml"),
          {"time={step: 0.05, end: 0.3}",
           "wake={domain: {min: [0, 0, 0], max: [3.14159265, 3.14159265, 1.570796325], cells: [20, 20, 10]}, grid: "
           "regular, "
           "boundaries: {x: symmetric, y: symmetric, z: {type: symmetric, opposite: true}}, mapping: m6_star, "
           "integrator: abm4, "
           "remesh_interval: 2, sgs: hyperviscosity}"}};
}

inline Variant periodic_helix() {
  return {"a period, and its modes",
          shipped("helical_wake.yaml"),
          {"time={step: 0.02, end: 0.08}", "vortices.tip.core_radius=0.12", "wake.cell_size=0.05",
           "wake.remesh_interval=2", "wake.mapping=m4_prime", "wake.sgs=mansour"}};
}

inline Variant few_filaments() {
  return {
      "filaments",
      shipped("iea15mw.yaml"),
      {"time={step: 20 deg, end: 1.5 rev}", "bodies.turbine.sections=12", "wake={type: filaments, far_field: mlmic}"}};
}

// The largest difference between two runs' tables, each column's over its largest value. Sums that cancel are left out.
inline double largest_difference(const fs::path& expected, const fs::path& found) {
  double largest = 0;
  for (const char* name : {"history.csv", "loads_turbine.csv", "probes.csv", "modes.csv", "farm_power.csv"}) {
    if (!fs::exists(expected / name)) continue;
    const Columns columns = read_table(expected / name);
    Columns others = read_table(found / name);
    for (const char* column :
         {"time", "energy", "enstrophy", "thrust", "power", "u_0", "u_1", "energy_0", "energy_2"}) {
      if (!columns.contains(column)) continue;
      const std::vector<double>& values = columns.at(column);
      if (others[column].size() != values.size()) return infinity;
      const double size = std::max(std::ranges::max(values), -std::ranges::min(values));
      for (std::size_t row = 0; row < values.size(); ++row) {
        largest = std::max(largest, std::abs(others[column][row] - values[row]) / size);
      }
    }
  }
  return largest;
}

}  // namespace wakeloom::test
