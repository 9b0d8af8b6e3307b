base: europe-2018
description: The paper's year, from pinned public files

inputs:
  source: paper-2014
  year: 2014

# europe-2018 has the full sample.
decomposition:
  sample: 80
  marginal_sample: 0
  ramp_sample: 0
  repeats: 1
  sensitivity_sample: 0
  scaling_sample: 0

variants:
  # The paper's assumption: every commitment is fixed the day before.
  without-intraday-starts:
    inputs:
      fast_technologies: []
  known-beforehand:
    inputs:
      known_beforehand: true
