# Any year from 2015: copy this file, set the year and its fuel prices, and export ENTSOE_API_KEY.
description: Europe in 2024, from the ENTSO-E Transparency Platform
inputs:
  source: entsoe
  year: 2024
  # Round assumptions for the year, not observations. Each may also be a list of twelve months.
  fuel_prices:
    gas: 35 # €/MWh
    coal: 105 # €/t
    oil: 75 # €/bbl
    co2: 65 # €/t
