base: europe-2018
description: The paper's year, from pinned public files

inputs:
  source: paper-2014
  year: 2014

variants:
  # The paper's assumption: every commitment is fixed the day before.
  without-intraday-starts:
    inputs:
      fast_technologies: []
