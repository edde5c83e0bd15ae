# The IEA 15 MW as built, on its tower and above the sea, yawed by 20 degrees in a sheared wind that veers.
inflow: {type: power_law, speed: 9, exponent: 0.12, veer: 3 deg}
ground: {height: 0}
bodies:
  turbine:
    type: rotor
    model: {type: lifting_line, dynamic_stall: beddoes_leishman}
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars}
    speed: 6.394 rpm
    yaw: 20 deg
    tilt: 6 deg
    cone: 4 deg
    hub_height: 150
    overhang: 12.03
    tower: {diameter: 6.5, base_diameter: 10, drag_coefficient: 0.5}
wake: {cell_size: D/20, length: 5 D}
time: {end: 24 rev}
output:
  analyses:
    blades: root_moments
