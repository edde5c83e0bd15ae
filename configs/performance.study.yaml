# The IEA 15 MW's Cp, Ct and Cq against tip-speed ratio and pitch. They are also written as a table for ROSCO.
case: iea15mw.yaml
set: {wake: bem, time.end: 20 deg, output: {report: false}}
vary:
  bodies.turbine.pitch: {from: -2 deg, to: 10 deg, step: 2 deg}
  bodies.turbine.tip_speed_ratio: {from: 3, to: 13, step: 0.5}
