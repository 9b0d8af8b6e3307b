base: europe-2018
description: The system of europe-2018 for a winter fortnight

inputs:
  start: 2018-01-08
  hours: 336
  cause_weeks: 0
