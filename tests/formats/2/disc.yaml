inflow: {speed: 8}
bodies:
  first: {type: rotor, model: actuator_disc, blade: {file: ../1/blade.csv, polars: ../1/polars}, blades: 2, sections: 3, speed: 5}
wake: {cell_size: D/3, integrator: euler, filters: {magnitude: {threshold: 0.05}}}
time: {end: 0.8, step: 0.1, average: 0.4}
output: {report: false, fields: {write: false}}
