# The IEA 15 MW from its blades' shape, with their boundary layers. Only the thick root uses its polars.
inflow: {speed: 9}
bodies:
  turbine:
    type: rotor
    blade: {file: iea15mw/IEA-15-240-RWT.yaml}
    hub_radius: 3.97
    model: panel
    sections: 24
    speed: 6.394 rpm
wake: {cell_size: D/24, length: 3 D}
time: {end: 16 rev}
