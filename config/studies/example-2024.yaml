description: The valuation of example-2030 in the year 2024, beside the same at observed prices

inputs:
  source: public
  year: 2024
  known_beforehand: true # no more than a study of the future could know
  reserve_market: [DE]

scenarios:
  zone_correlation: fitted
  paths: 400

whatif:
  add_units:
    Gas turbine:
      zone: DE
      technology: ocgt
      fuel: gas
      p_max: 200
      p_min: 80
      efficiency: 0.42
      marginal_cost: 1.6 # upkeep; fuel, transport and CO2 come on top
      start_cost: 4000
      start_fuel: 11
      reserve_max: 0
      intraday_start: true
  add_batteries:
    Battery: {zone: DE, power: 200, hours: 4, turbine_cost: 5, min_level_share: 0.05, availability: 0.97}
  periods: {winter: 2024-01-15, spring: 2024-04-15, summer: 2024-07-15, autumn: 2024-10-14}
