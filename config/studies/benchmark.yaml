base: europe-2018
description: The cases of the speed benchmark; run it with the target `benchmark`

inputs:
  cause_weeks: 0

decomposition:
  enabled: false

benchmark: {mip_seconds: 60, pypsa_seconds: 120}

variants:
  winter: {inputs: {start: 2018-01-08, hours: 168}}
  spring: {inputs: {start: 2018-04-09, hours: 168}}
  summer: {inputs: {start: 2018-07-09, hours: 168}}
  autumn: {inputs: {start: 2018-10-08, hours: 168}}
  more-wind: {inputs: {start: 2018-01-08, hours: 168}, whatif: {scale: {wind: 1.05}}}
  four-weeks: {inputs: {start: 2018-01-08, hours: 672}}
  many-scenarios: {inputs: {start: 2018-01-08, hours: 168}, scenarios: {count: 200}}
  thousand-scenarios:
    inputs: {start: 2018-01-08, hours: 168}
    scenarios: {zones: [DE], count: 1000}
  ten-weeks: {inputs: {start: 2018-01-08, hours: 1680}}
  winter-quarter-hours: {inputs: {start: 2018-01-08, hours: 168, step_minutes: 15}}
  zones: # a week of europe-2024
    inputs: &week-of-2024 {source: public, year: 2024, reserve_market: [DE], start: 2024-01-15, hours: 168}
    scenarios: &every-zone {zones: all, zone_correlation: fitted, paths: 400}
  zones-quarter-hours:
    inputs: {<<: *week-of-2024, step_minutes: 15}
    scenarios: *every-zone
  all-intraday: {inputs: {start: 2018-01-08, hours: 168}, scenarios: {zones: all}}
  two-days: {inputs: {start: 2018-01-08, hours: 48, zones: [DE, FR, NL]}, scenarios: {count: 4}}
