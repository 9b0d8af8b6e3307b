base: paper-2014
description: The paper's study by the paper's price method, with dp for the units, in one week

inputs:
  start: 2014-01-06
  hours: 168
  fast_technologies: [] # the paper fixes every commitment the day before
  cause_weeks: 0

scenarios:
  zones: [DE]
  count: 20

market:
  price_method: subgradient
  max_iterations: 200

decomposition:
  enabled: false

# All but the first change one thing that may cause the intraday spread.
variants:
  default-path:
    market: &default {price_method: proximal, max_iterations: 400}
  with-half-the-errors:
    market: *default
    whatif: {scale: {forecast_errors: 0.5}}
  with-a-penalty-of-300:
    market: {<<: *default, unserved_cost: 300, surplus_cost: 100}
  with-neighbours:
    market: *default
    scenarios: {zones: [DE, AT, CH]}
  with-intraday-starts:
    market: *default
    inputs: {fast_technologies: [ocgt, oil, ccgt]}
