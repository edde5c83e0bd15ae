# How much energy each sub-grid model takes from a laminar ring on coarse cells, which should lose none.
case: ring.yaml
variants:
  leith: {wake.sgs: leith}
  smagorinsky: {wake.sgs: smagorinsky}
  rvm: {wake.sgs: rvm}
compare: {quantity: history.energy, reference: {wake.sgs: none}}
