# The near wake of the IEA 15 MW on a mesh fine enough to keep its tip vortices apart. The wake is too short for
# settled loads; iea15mw.yaml gives those.
inflow: {type: uniform, speed: 9}
bodies:
  turbine:
    type: rotor
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars, straighten: true}
    speed: 6.394 rpm
wake:
  type: particle_mesh
  cell_size: D/80
  length: 1.9 D
time:
  end: 9 rev
