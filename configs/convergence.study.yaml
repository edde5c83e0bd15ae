# How a ring's speed converges with the cell size, for two kernels. The exact speed is 0.23883 m/s.
case: ring.yaml
set: {time: {step: 0.001, end: 0.001}, output.fields.write: false}
vary:
  wake.kernel.order: [2, 4]
  wake.cell_size: [0.08, 0.056, 0.04, 0.028]
convergence: {key: wake.cell_size, quantity: history.centroid_x.rate}
