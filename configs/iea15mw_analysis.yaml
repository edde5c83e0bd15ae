# The IEA 15 MW in yaw, with every analysis of its loads and wake.
inflow: {speed: 9}
bodies:
  turbine:
    type: rotor
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars}
    speed: 6.394 rpm
    yaw: 20 deg
wake: {cell_size: D/32, length: 4 D}
time: {end: 16 rev}
output:
  fields: {q_criterion: true}
  analyses:
    wake: {type: deficit, length: 3 D, every: 30 deg}
    hub_height: {type: plane, corner: [0, -0.8 D, 0], along: [3 D, 0, 0], across: [0, 1.6 D, 0], spacing: D/32, every: 30 deg}
    traverse: {type: line, from: [0.3 D, -0.8 D, 0], to: [0.3 D, 0.8 D, 0], phases: 36}
    tips: {type: tip_vortices, length: 0.6 D, every: 30 deg}
    roots: root_moments
    blades: sections
    spectra: spectrum
    turbine: openfast
