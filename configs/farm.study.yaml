# The made-up farm's efficiency rose and annual energy, on coarse cells.
case: farm.yaml
set: {wake.cell_size: D/6, output.fields.write: false}
vary:
  inflow.from: {from: 5 deg, to: 350 deg, step: 15 deg}
rose: farm/rose.csv
