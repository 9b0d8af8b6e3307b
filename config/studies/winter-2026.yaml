base: europe-2024
description: Europe's bidding zones from 1 January to 22 April 2026, with the parameters of 2024

inputs:
  year: 2026
  cause_weeks: 0

variants:
  known-beforehand:
    inputs:
      known_beforehand: true
