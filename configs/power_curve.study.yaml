# The IEA 15 MW's power at its design tip-speed ratio, with no limit on its speed. `wakeloom curve` gives the regulated curve.
case: iea15mw.yaml
set: {wake: bem, time.end: 20 deg, output: {report: false}}
vary:
  inflow.speed: {from: 4, to: 10, step: 1}
  bodies.turbine.tip_speed_ratio: [9]
