# What `intrada studies` and the progress display go by. Nothing here changes a result.

# Minutes from an empty folder to the report, on two cores of an AMD EPYC; rounded, and
# for whole years added up from their parts.
studies:
  quick: 3
  europe-2017: 25
  europe-2018: 35
  europe-2019: 14
  paper-2014: 25
  europe-2024: 50
  winter-2026: 15
  as-published: 7
  paper-method: 10
  paper-method-day: 25
  paper-method-year: 20000 # estimated
  benchmark: 80
  europe-2030: 20
  example-2030: 10
  example-2024: 5
  example-replay: 8
  example-risk: 8

# By rule: what a job does, and its seconds on one core of that machine as [once, per week of the
# study]. The display corrects them by the pace of the run.
rules:
  download: {doing: downloading, seconds: [4, 0]}
  elmada_record: {doing: reading the year's data, seconds: [15, 0]}
  paper_record: {doing: reading the year's data, seconds: [15, 0]}
  public_files: {doing: downloading, seconds: [90, 0]}
  public_record: {doing: reading the year's data, seconds: [55, 0]}
  entsoe_zone: {doing: retrieving from ENTSO-E, seconds: [30, 2]}
  base: {doing: building the inputs, seconds: [8, 0.1]}
  observed: {doing: reading observed prices, seconds: [3, 0]}
  case: {doing: preparing the case, seconds: [3, 0.45]}
  validate_errors: {doing: checking the scenarios, seconds: [2, 0]}
  compile_solver: {doing: compiling the solver, seconds: [60, 0]}
  storage_levels: {doing: planning the storages, seconds: [3, 0.2]}
  plan: {doing: planning the slices, seconds: [3, 1.5]}
  clear_slice: {doing: clearing the market, seconds: [3, 10]}
  join: {doing: joining the slices, seconds: [3, 0.4]}
  audit: {doing: auditing, seconds: [2, 0.3]}
  causes: {doing: measuring the causes of price spread, seconds: [240, 0]}
  decomposition_part: {doing: timing the unit solvers, seconds: [25, 12]}
  decomposition_sweep: {doing: timing the unit solvers, seconds: [25, 4]}
  validate: {doing: making the tables, seconds: [3, 0.4]}
  records: {doing: recording the settings, seconds: [2, 0]}
  compare: {doing: comparing the sweep, seconds: [4, 0]}
  replay: {doing: replaying the plans, seconds: [30, 0]}
  explore: {doing: preparing the report, seconds: [3, 0.3]}
  draw: {doing: drawing the report, seconds: [25, 0.2]}
  figures: {doing: drawing the figures, seconds: [90, 0]}
