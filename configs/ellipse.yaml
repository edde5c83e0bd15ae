# Kirchhoff's vortex in two dimensions turns at omega a b / (a + b)^2 = 2/9 rad/s, so this is half a turn. The probe lies
# on the major axis at the start, and v_0 in probes.csv peaks whenever that axis passes it again.
fluid: {density: 1, kinematic_viscosity: 0}
vortices:
  patch: {type: ellipse, major: 1, minor: 0.5, vorticity: 1}
wake:
  cell_size: 0.02
  boundaries: {z: flat}
  mapping: m6_star
  sgs: none
time: {end: 14.137}
output: {diagnostics: true, probes: [[1.2, 0, 0]]}
