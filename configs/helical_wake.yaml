# Two turns of an endless tip vortex, which pair. The amplitude of mode 1 grows at about pi Gamma / (4 h^2) for turns h
# apart, and its energy in modes.csv at twice that.
fluid: {density: 1, kinematic_viscosity: 0}
vortices:
  tip:
    type: helix
    radius: 1
    pitch: 0.5
    core_radius: 0.075
    circulation: 1
    perturbation: {amplitude: 5.0e-4, turns: 2}
wake:
  cell_size: 0.025
  boundaries: {x: {type: periodic, min: 0, max: 1}}
  mapping: m6_star
time: {end: 2}
output:
  diagnostics: true
  modes: {kind: axial, highest: 4}
