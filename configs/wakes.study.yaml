# The wake models on the IEA 15 MW.
case: iea15mw.yaml
set: {time.end: 20 rev, output.fields: {}}
variants:
  bem: {wake: bem}
  prescribed: {wake: prescribed}
  filaments: {wake: filaments}
  hybrid: {wake: hybrid}
  particles at D/12: {wake: {type: particles, cell_size: D/12}}
  mesh at D/12: {wake.cell_size: D/12}
  actuator line at D/12: {wake.cell_size: D/12, bodies.turbine.model: actuator_line}
  actuator disc at D/12: {wake.cell_size: D/12, bodies.turbine.model: actuator_disc}
compare:
  quantity: turbine.power
  reference: {wake.cell_size: D/24}
