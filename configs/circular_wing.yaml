# A flat circular wing, as a lattice of vortex rings. Lifting-surface theory gives it a lift slope of 1.790 per radian.
fluid: {density: 1}
inflow: {speed: 1}
bodies:
  wing:
    type: wing
    model: {type: filament_lattice, chordwise_panels: 8}
    blade: {planform: elliptic, span: 2, chord: 2, straight_line: 0.5}
    incidence: 1 deg
wake: filaments
