# The rotor of iea15mw.yaml with a free wake of filaments. Try --set wake=prescribed or --set wake=bem too.
inflow: {type: uniform, speed: 9}
bodies:
  turbine:
    type: rotor
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars, straighten: true}
    speed: 6.394 rpm
wake: filaments
