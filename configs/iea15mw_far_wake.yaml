# The far wake of the IEA 15 MW in offshore turbulence: its mean flow, stresses and budgets, and how it meanders.
inflow: {type: turbulent, speed: 8, exponent: 0.12, intensity: 0.06}
ground: {height: 0}
bodies:
  turbine:
    type: rotor
    model: actuator_disc
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars}
    cone: 4 deg
    tilt: 6 deg
    speed: 5.7 rpm
    position: [0, 0, 150]
wake: {cell_size: D/10}
time: {end: 2400 s, average: 1900 s} # the wake needs 400 s to reach 8 D
output:
  analyses:
    flow: {type: mean_flow, length: 8 D, every: 12 s}
    centre: {type: meandering, spacing: 2 D, length: 8 D, every: 6 s}
