inflow: {speed: 8}
bodies:
  first: {type: rotor, model: filament_lattice, blade: {file: blade.csv, polars: polars}, blades: 2, sections: 3, speed: 5}
  nacelle: {type: hull, diameter: 2, length: 5, position: [3, 0, 0], sections: 6, lengthwise_panels: 6}
  wing: {type: wing, model: {type: panel, boundary_layer: false, chordwise_panels: 12}, blade: {span: 6, chord: 1, naca: "2412"}, incidence: 5 deg, sections: 3, position: [6, 0, 14]}
wake: prescribed
time: {end: 0.8, step: 0.1, average: 0.4}
output: {report: false, fields: {write: false}, analyses: {line: {type: line, from: [5, 0, 3], to: [5, 0, 12], points: 3}}}
