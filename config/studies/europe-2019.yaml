base: europe-2018
description: Europe's day-ahead markets and the intraday markets of DE, AT and CH in 2019

inputs:
  year: 2019

decomposition:
  enabled: false

variants:
  # What a study of the future could know.
  known-beforehand:
    inputs:
      known_beforehand: true
