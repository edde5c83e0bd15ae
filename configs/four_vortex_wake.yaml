# The wake of an aircraft: tip vortices 1 m apart, and weaker ones of the other sign from the tail (Saverin 2021).
# The period is the most unstable wavelength. The weak vortices wrap around the strong ones, and both break down.
fluid: {density: 1, kinematic_viscosity: 1.0e-5}
vortices:
  tip: {type: line, core_radius: 0.0669, circulation: 1, position: [0, 0.5, 0]}
  tail:
    type: line
    core_radius: 0.0446
    circulation: -0.3
    position: [0, 0.15, 0]
    perturbation: {amplitude: 1.0e-3, wavelength: 0.983}
wake:
  cell_size: 0.01535938 # a 64th of the period
  boundaries:
    x: {type: periodic, min: 0, max: 0.983}
    y: {type: symmetric, min: 0} # the other two vortices are images
time: {end: 6}
output:
  diagnostics: true
  modes: {kind: axial, highest: 8}
