plugins: []
fluid:
  density: 1.225
  kinematic_viscosity: 1.464e-5
bodies:
  wing:
    type: wing
    blade:
      planform: rectangular
      span: 4
      chord: 1
      taper: 1
      sweep: 0 deg
      straight_line: 0.25
      polar: thin_airfoil
      shape: none
      naca: ""
      file: none
      polars: none
      shapes: none
      straighten: false
    incidence: 5 deg
    model:
      type: lifting_line
      unsteady: true
      dynamic_stall: none
      tolerance: 1e-6
      iterations: 300
    sections: 2
    position: auto
    platform:
      surge: 0
      sway: 0
      heave: 0
      roll: 0 deg
      pitch: 0 deg
      yaw: 0 deg
      centre: auto
inflow:
  type: uniform
  speed: 10
  velocity: none
ground:
  height: none
vortices: {}
wake:
  type: prescribed
  age: auto
  roll_up_age: none
  core: vatistas
  core_radius: 0.5
  core_growth: 2e-4
  stretching: true
  induction: auto
  integrator: euler
  far_field:
    type: fastest
    tolerance: 1e-3
time:
  step: auto
  end: 0.2
  tolerance: 0.005
  limit: auto
  average: auto
output:
  diagnostics: false
  probes: [[1, 0, 1]]
  modes:
    highest: none
    kind: azimuthal
    axis: [1, 0, 0]
    centre: [0, 0, 0]
    every: step
  fields:
    write: true
    q_criterion: false
    every: none
  checkpoint:
    write: true
    every: auto
  analyses:
    mast:
      type: points
      at: [[1, 0, 1]]
      average: auto
      every: step
      phases: none
      series: false
  report: false
device: cpu
limits:
  memory: auto
