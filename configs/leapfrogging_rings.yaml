# Two rings on one axis, at Re 3000, pass through each other in turn until they merge.
fluid: {density: 1, kinematic_viscosity: 3.33e-4}
vortices:
  rear: {type: ring, radius: 1, core_radius: 0.1, circulation: 1}
  front: {type: ring, radius: 1, core_radius: 0.1, circulation: 1, position: [0.7, 0, 0]}
wake: {cell_size: 0.04, mapping: m6_star}
time: {end: 10}
output: {diagnostics: true}
