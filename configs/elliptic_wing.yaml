# An elliptic wing at 5.7 degrees. Prandtl's theory gives a lift coefficient of 0.4765 and a root circulation of 0.2395.
fluid: {density: 1, kinematic_viscosity: 1.0e-6}
inflow: {type: uniform, velocity: [1, 0, 0.1]}
bodies:
  wing:
    type: wing
    blade: {planform: elliptic, span: 5, chord: 1, polar: thin_airfoil}
    sections: 40
wake: {type: particle_mesh, cell_size: D/24, length: 6 D}
time: {end: 35}
