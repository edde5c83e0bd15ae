# The case of leith.study.yaml.
plugins: [leith.py]
fluid: {density: 1, kinematic_viscosity: 0}
vortices:
  ring: {type: ring, radius: 1, core_radius: 0.2, circulation: 1}
wake: {type: particle_mesh, cell_size: 0.1, sgs: leith}
time: {step: 0.05, end: 0.5}
output: {diagnostics: true, fields: {write: false}}
