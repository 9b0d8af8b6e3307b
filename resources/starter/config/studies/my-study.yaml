# Run with `intrada run DIR --cores 2`, then open results/my-study/report.html.
# docs/settings.md lists every key; docs/formats.md describes the tables of a case.

description: Two made-up winter days in three zones

# Your own tables, relative to the working folder. They may be CSV, Parquet or Excel.
case: case
# timezone: Europe/Berlin    # needed only if the case's times carry no offset

# To start from the European system instead, delete `case` and name a study to build on:
# base: quick

market:
  alpha: 0.8          # CVaR is the mean of the worst 1 - alpha of outcomes
  beta: 0.5           # weight of CVaR; 0 makes every plant risk-neutral
  slice_hours: 168    # hours solved at a time; each slice is one job
  unit_solver: dp     # or closed, benders-classic, benders-single, benders-multi, hybrid

# Changes on top of the case. A list of values is a sweep that ends in one comparison.
# whatif:
#   scale: {load: 1.05}
#   beta: [0, 0.5, 2]
