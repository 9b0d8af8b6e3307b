base: europe-2030
description: What a new gas turbine and a new battery earn in Germany in 2030, as more batteries are built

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
    Other batteries: {zone: DE, power: [0, 10000, 30000], hours: 4, turbine_cost: 5}
  finance: # round figures for an example
    Gas turbine: {lifetime: 25, interest_rate: 0.07, fixed_costs: 10}
    Battery: {lifetime: 15, interest_rate: 0.07, fixed_costs: 10}
  periods: {winter: 2024-01-15, spring: 2024-04-15, summer: 2024-07-15, autumn: 2024-10-14}
