# The integrators on the IEA 15 MW's filaments, with steps of 10 degrees.
case: iea15mw_filaments.yaml
set: {time.end: 6 rev, bodies.turbine.sections: 24, wake.old_step: 0}
vary:
  wake.integrator: [euler, ab2, leapfrog, midpoint, heun, abm4, rk3]
compare:
  quantity: turbine.span.f_axial
  reference: {wake.integrator: rk4}
