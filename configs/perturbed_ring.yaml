# A thick ring at Re 5500, with 24 faint waves on it (Saverin 2021). In modes.csv, modes 6 and 7 outgrow the rest.
fluid: {density: 1, kinematic_viscosity: 1.818e-4}
vortices:
  ring:
    type: ring
    radius: 1
    core_radius: 0.4131
    circulation: 1
    perturbation: {amplitude: 2.0e-4, lowest: 1, highest: 24, seed: 1}
wake:
  cell_size: 0.04
  sgs: {type: hyperviscosity, constant: 0.025, time_scale: 1}
time: {end: 80}
output:
  diagnostics: true
  modes: {highest: 24, every: 2}
