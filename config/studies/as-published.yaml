base: europe-2018
description: The paper's method as published, beside the default path, on three small zones

inputs:
  zones: [AT, CH, SI]
  start: 2018-01-08
  hours: 48
  fast_technologies: [] # the paper fixes every commitment the day before
  cause_weeks: 0

scenarios:
  zones: [AT]
  count: 20

market:
  price_method: subgradient
  unit_solver: hybrid
  alpha: 0.8
  beta: 0.5
  abs_tol: 10
  rel_tol: 0.03
  benders: {gamma: 3}

decomposition:
  enabled: false

variants:
  # A variant of this name is compared with its study.
  default-path:
    market: {price_method: proximal, unit_solver: dp, rel_tol: 0.001}
