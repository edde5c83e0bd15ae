# The fatigue and extreme loads of the flexible IEA 15 MW, in the design load cases of IEC 61400-1.
case: iea15mw_flexible.yaml
set: {wake: bem, output: {}}
load_cases:
  class: IB
  cases: ["1.2", "1.4", "5.1"] # without this key, all eight
  speeds: [6, 12, 18, 24] # without this key, every 2 m/s
  seeds: 2
  azimuths: 1
  exponent: 0.14 # offshore
  lifetime: 25
