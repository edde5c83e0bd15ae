# Three IEA 15 MW rotors in a row, 5 D apart, as actuator discs. Each turns at a fixed speed that suits its own wind.
inflow: {speed: 9}
bodies:
  first: &turbine
    type: rotor
    model: actuator_disc
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars, straighten: true}
    speed: 6.394 rpm
  second: {<<: *turbine, position: [5 D, 0.5 D, 0], speed: 5.5 rpm}
  third: {<<: *turbine, position: [10 D, 0, 0], speed: 5 rpm}
wake: {cell_size: D/16, length: 4 D}
