base: europe-2018
description: Europe's day-ahead markets and the intraday markets of DE, AT and CH in 2017

inputs:
  year: 2017

decomposition:
  marginal_sample: 0
  ramp_sample: 0
  repeats: 1

variants:
  # What a study of the future could know.
  known-beforehand:
    inputs:
      known_beforehand: true
