# The IEA 15 MW as built, for `wakeloom curve`. Its speeds, rated power and pitch limits come from the turbine's file.
inflow: {type: uniform, speed: 9}
bodies:
  turbine:
    type: rotor
    turbine: iea15mw/IEA-15-240-RWT.yaml
    speed: 6.4 rpm
    controller: {type: variable_speed, generator_efficiency: 0.958}
wake: bem
