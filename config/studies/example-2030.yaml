base: europe-2018
description: What a new gas turbine and a new battery earn in a German system like that of 2030

# Round figures that make an example, not a forecast. Germany's neighbours keep their plants of 2018.
whatif:
  scale:
    wind_onshore: {DE: 1.7}
    wind_offshore: {DE: 3.5}
    solar: {DE: 3.5}
    load: {DE: 1.1}
    forecast_errors: [0.6, 1] # forecasts improve, or stay as good per GW as in 2019
  fuel_prices: {gas: 30}
  co2_price: 90
  retire:
    technologies:
      nuclear: {DE: 1}
      lignite: {DE: 0.5}
      hard_coal: {DE: 0.65}
  add_units:
    Gas turbine:
      zone: DE
      technology: ocgt
      fuel: gas
      p_max: 200
      p_min: 80
      efficiency: 0.42
      marginal_cost: 1.6 # upkeep; fuel and CO2 come on top
      start_cost: 4500
      intraday_start: true
    # The rest of the new gas fleet, as one block without a minimum load.
    Other new gas: {zone: DE, technology: ocgt, fuel: gas, p_max: 10000, efficiency: 0.4, marginal_cost: 5, intraday_start: true}
  add_batteries:
    Battery: {zone: DE, power: 200, hours: 4}
    Other batteries: {zone: DE, power: 8000, hours: 2}
  add_flexible_loads:
    Electrolysers: {zone: DE, power: 5000, value: 60, technology: electrolyser}
  periods: {winter: 2018-01-15, spring: 2018-04-16, summer: 2018-07-16, autumn: 2018-10-15}
