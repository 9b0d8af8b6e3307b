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

market:
  price_tolerance: 0.1 # prices are twice those of 2018

variants:
  # What a study of the future could know.
  known-beforehand:
    inputs:
      known_beforehand: true
