description: The grid operators' scenario of 2030 (ERAA 2023 and TYNDP 2024), under the weather of 2024

inputs:
  source: public
  year: 2024 # the weather, and the calendar of the case
  outlook: 2030 # or 2025, 2028 or 2033
  reserve_market: [DE]

scenarios:
  zone_correlation: fitted
  paths: 400
