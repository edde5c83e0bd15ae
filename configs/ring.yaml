# A Gaussian vortex ring without viscosity. Its centroid (centroid_x in history.csv) sets off at 0.23883 m/s.
fluid: {density: 1, kinematic_viscosity: 0}
vortices:
  ring: {type: ring, radius: 1, core_radius: 0.2, circulation: 1}
wake:
  type: particle_mesh
  cell_size: 0.04
  kernel: {type: gaussian, order: 10}
  sgs: none
time: {end: 2}
output: {diagnostics: true}
