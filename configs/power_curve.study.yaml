# The IEA 15 MW's power curve below its rated wind, at its design tip-speed ratio.
case: iea15mw.yaml
set: {wake: bem, time.end: 20 deg, output: {report: false}}
vary:
  inflow.speed: {from: 4, to: 10, step: 1}
  bodies.turbine.tip_speed_ratio: [9]
