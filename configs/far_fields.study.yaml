# The far fields on the IEA 15 MW's filaments.
case: iea15mw_filaments.yaml
set: {time.end: 6 rev, bodies.turbine.sections: 24, wake.old_step: 0}
vary:
  wake.far_field:
    - {type: mlmic, tolerance: 1.0e-2}
    - {type: mlmic, tolerance: 1.0e-3}
    - {type: mlmic, tolerance: 1.0e-4}
    - {type: treecode, tolerance: 1.0e-2}
    - {type: treecode, tolerance: 1.0e-3}
    - {type: mesh, tolerance: 1.0e-2}
compare:
  quantity: turbine.span.f_axial
  reference: {wake.far_field: direct}
