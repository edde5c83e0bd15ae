inflow: {type: synthetic_eddies, speed: 8, intensity: 0.1, seed: 7}
bodies:
  first:
    type: rotor
    blade: {file: ../1/blade.csv, polars: ../1/polars}
    blades: 2
    sections: 3
    speed: 5
    structure: {type: modal, blade: ../1/beam.csv}
    controller: {type: variable_speed, rated_speed: 5, rated_power: 30 kW}
    fatigue: {start: 0.1}
wake: bem
time: {end: 0.8, step: 0.1, average: 0.4}
output: {report: false, fields: {write: false}, analyses: {fast: openfast, sections: sections, moments: root_moments}}
