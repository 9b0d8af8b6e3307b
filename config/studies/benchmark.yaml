base: europe-2018
description: The cases of the speed benchmark; run it with the target `benchmark`

inputs:
  cause_weeks: 0

decomposition:
  enabled: false

variants:
  winter: {inputs: {start: 2018-01-08, hours: 168}}
  spring: {inputs: {start: 2018-04-09, hours: 168}}
  summer: {inputs: {start: 2018-07-09, hours: 168}}
  autumn: {inputs: {start: 2018-10-08, hours: 168}}
  four-weeks: {inputs: {start: 2018-01-08, hours: 672}}
  many-scenarios: {inputs: {start: 2018-01-08, hours: 168}, scenarios: {count: 200}}
  all-intraday: {inputs: {start: 2018-01-08, hours: 168}, scenarios: {zones: all}}
  two-days: {inputs: {start: 2018-01-08, hours: 48, zones: [DE, FR, NL]}, scenarios: {count: 4}}
