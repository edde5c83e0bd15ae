inflow: {speed: 8}
bodies:
  first: {type: rotor, model: {type: lifting_line, dynamic_stall: beddoes_leishman}, blade: {file: blade.csv, polars: polars}, blades: 2, sections: 3, speed: 5}
wake: bem
time: {end: 0.8, step: 0.1, average: 0.2}
output: {report: false, fields: {write: false}, analyses: {spectrum: spectrum}}
