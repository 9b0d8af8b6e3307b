base: europe-2018
description: The system of europe-2018 for a winter fortnight

inputs:
  start: 2018-01-08
  hours: 336
  cause_weeks: 0

decomposition:
  sample: 20
  marginal_sample: 0
  ramp_sample: 0
  repeats: 1
  sensitivity_sample: 2
  scaling_sample: 2
  scenario_counts: [5, 20, 200]
