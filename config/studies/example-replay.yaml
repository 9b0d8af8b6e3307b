base: europe-2018
description: What planning for forecast errors is worth, by the number of scenarios

market:
  beta: 0 # every plan then aims at the least expected cost, which is what the replay measures

whatif:
  scenario_count: [5, 20, 40]
  replay_paths: 40
  periods: {winter: 2018-01-15, spring: 2018-04-16, summer: 2018-07-16, autumn: 2018-10-15}
