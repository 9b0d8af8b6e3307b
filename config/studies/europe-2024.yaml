description: Europe's bidding zones in 2024, each with an intraday market, from pinned public files

inputs:
  source: public
  year: 2024
  reserve_market: [DE]
  cause_weeks: 8

scenarios:
  zones: all
  zone_correlation: fitted
  paths: 400

variants:
  # What a study of the future could know.
  known-beforehand:
    inputs:
      known_beforehand: true
