# A made-up offshore farm of twelve turbines, of which only the power and thrust curves are known.
inflow: {type: turbulent, speed: 8, from: 265 deg, roughness: 0.0002, intensity: 0.07}
ground: {height: 0}
farm:
  layout: farm/layout.csv
  turbine: {type: disc, curve: farm/turbine.csv, diameter: 100, hub_height: 90}
