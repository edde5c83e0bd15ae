# Two rings at Re 400 lean 15 degrees towards each other, collide, and reconnect into one (Saverin 2021).
fluid: {density: 1, kinematic_viscosity: 0.0025}
vortices:
  left: {type: ring, radius: 1, core_radius: 0.1, circulation: 1, position: [0, 1.35, 0], axis: [0.96593, -0.25882, 0]}
  right: {type: ring, radius: 1, core_radius: 0.1, circulation: 1, position: [0, -1.35, 0], axis: [0.96593, 0.25882, 0]}
wake: {cell_size: 0.04, sgs: none}
time: {end: 8}
output: {diagnostics: true}
