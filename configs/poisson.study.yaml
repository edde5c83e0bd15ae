# The Poisson solvers on the IEA 15 MW.
case: iea15mw.yaml
set: {wake.cell_size: D/16, wake.length: 4 D, time.end: 12 rev, output.fields: {}}
vary:
  wake.poisson: [hockney, james_lackner, monolithic]
compare:
  quantity: turbine.power
  reference: {wake.poisson: {type: monolithic, far_field: {tolerance: 1.0e-5}}}
