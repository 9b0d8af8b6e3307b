base: europe-2018
description: Europe's day-ahead markets and the intraday markets of DE, AT and CH in 2019

inputs:
  year: 2019
