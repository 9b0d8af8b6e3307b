base: paper-method
description: The paper's whole year by its price method and its unit solver; needs a cluster

inputs:
  start: null
  hours: null

market:
  unit_solver: hybrid
  rel_tol: 0.03

variants:
  default-path:
    market: {price_method: proximal, max_iterations: 400, unit_solver: dp, rel_tol: 0.001}
