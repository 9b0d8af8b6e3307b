base: paper-method-year
description: One European day by the paper's price method and its unit solver

inputs:
  start: 2014-01-08
  hours: 24

market:
  max_iterations: 60 # the year has 200; each takes about as long
