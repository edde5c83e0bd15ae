# Kernels with mappings on the IEA 15 MW. They hardly change its loads, so the measure is the energy of its wake.
case: iea15mw.yaml
set: {wake.cell_size: D/16, wake.levels: 1, wake.integrator: rk3, time.end: 8 rev, output: {diagnostics: true}}
vary:
  wake.kernel: [high_order_algebraic, {type: gaussian, order: 2}, gaussian, spectral]
  wake.mapping: [m2, m4_prime, m6_star]
compare:
  quantity: history.energy
  reference: {wake.cell_size: D/32, wake.kernel: spectral, wake.mapping: m6_star}
