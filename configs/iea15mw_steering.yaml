# Wake steering with two IEA 15 MW rotors, 6 D apart. The first yaws, which turns its wake away from the second.
# Compare with --set "bodies.first.yaw=0 deg".
inflow: {type: turbulent, speed: 9, exponent: 0.12, intensity: 0.06}
ground: {height: 0}
bodies:
  first: &turbine
    type: rotor
    model: actuator_disc
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars, straighten: true}
    speed: 6.1 rpm
    position: [0, 0, 150]
    yaw: 25 deg
  second: {<<: *turbine, position: [6 D, 0.4 D, 150], yaw: 0 deg, speed: 6 rpm}
wake: {cell_size: D/16, length: 3 D}
time: {end: 900 s, average: 600 s}
