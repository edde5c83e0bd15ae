# The IEA 15 MW with flexible blades, tower and shaft, under control in a turbulent wind above rated.
inflow: {type: synthetic_eddies, speed: 14, exponent: 0, intensity: 0.1}
bodies:
  turbine:
    type: rotor
    turbine: iea15mw/IEA-15-240-RWT.yaml
    model: {type: lifting_line, dynamic_stall: beddoes_leishman}
    sections: 24
    speed: 7.56 rpm
    pitch: 7 deg
    structure: flexible
    controller:
      type: variable_speed
      rated_speed: 7.56 rpm
      min_speed: 5 rpm
      rated_power: 15.66 MW
      generator_efficiency: 0.958
wake: {cell_size: D/12, length: 3 D, integrator: ab2, mapping: m4_prime} # enough for loads
time: {end: 260, average: 200}
output:
  analyses:
    turbine: openfast
