base: europe-2018
description: What the risk aversion of plant owners does to prices, sales and costs

whatif:
  beta: [0, 0.25, 1, 3]
  periods: {winter: 2018-01-15, spring: 2018-04-16, summer: 2018-07-16, autumn: 2018-10-15}
