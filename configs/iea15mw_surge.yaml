# The IEA 15 MW on a floating platform that surges by 4 m, once in every three revolutions.
inflow: {speed: 9}
bodies:
  turbine:
    type: rotor
    blade: {file: iea15mw/blade.csv, polars: iea15mw/polars, straighten: true}
    sections: 24
    speed: 6.4 rpm
    platform:
      surge: {amplitude: 4 m, period: 28.125 s}
wake: filaments
time: {end: 24 rev, average: 3 rev}
