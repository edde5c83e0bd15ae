# The Taylor-Green vortex at Re 1600 breaks down into turbulence. Symmetric planes leave an eighth of the periodic box,
# so these cells are those of 96^3. Divide energy and enstrophy by pi^3 for their means.
fluid: {density: 1, kinematic_viscosity: 6.25e-4}
vortices:
  flow: {type: taylor_green, speed: 1, length: 1}
wake:
  domain:
    min: [0, 0, 0]
    max: [3.141592653589793, 3.141592653589793, 3.141592653589793]
    cells: [48, 48, 48]
  boundaries: {x: symmetric, y: symmetric, z: symmetric}
  poisson: periodic
  kernel: spectral
  mapping: m6_star
  sgs: none
time: {end: 12}
output: {diagnostics: true}
