# The IEA 15 MW reference turbine at its design tip-speed ratio of 9, with straight rigid blades.
# For the rotor as built, set straighten: false, cone: 4 deg and tilt: 6 deg.
fluid: {density: 1.225, kinematic_viscosity: 1.464e-5}
inflow: {type: uniform, speed: 9}
bodies:
  turbine:
    type: rotor
    model: lifting_line
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars, straighten: true}
    blades: 3
    speed: 6.394 rpm
    pitch: 0 deg
wake:
  type: particle_mesh
  cell_size: D/24
  length: 6 D
  integrator: ab2 # one evaluation a step, and stable here at the rotor's 10 deg
output:
  fields: {every: 4 rev}
