base: europe-2018
description: Europe's day-ahead markets and Germany's intraday market in 2019

inputs:
  year: 2019
