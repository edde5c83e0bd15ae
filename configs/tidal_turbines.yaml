# Three model tidal turbines in a flume's turbulence, after Dufour et al. (2024): two side by side, and one 4 D behind
# them that stands half in the wake of one. The nacelles are left out, and so are the flume's walls, which
# docs/validation/tidal.md adds.
fluid: {density: 1000, kinematic_viscosity: 1e-6}
inflow: {type: synthetic_eddies, speed: 0.791, deviations: [0.02, 0.01, 0.01], length: 0.7}
bodies:
  left: &turbine
    type: rotor
    blade: {file: tidal/blade.csv, polars: tidal/polars}
    stall_delay: du_selig # the polars are two-dimensional
    sections: 25
    speed: 8 rad/s
    position: [0, 0.7, 0]
  right: {<<: *turbine, position: [0, -1 D, 0]}
  behind: {<<: *turbine, position: [4 D, 0.5 D, 0]}
wake: {cell_size: D/16, length: 3 D}
time: {end: 17 s, average: 6 rev}
