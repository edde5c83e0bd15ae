# The IEA 15 MW from its blades' shape, with their boundary layers.
# The file's thinnest airfoils have a tiny cusp at the nose, which trips the suction side's layer, as it does in XFOIL.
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
