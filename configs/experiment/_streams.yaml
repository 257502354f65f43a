# @package _global_
# The protocol of the four forecasting papers.
recipe: published

experiment:
  sweep:
    data: ross,saratoga,upperpen,sfc
    task.validation: random
    task.short_weight: 0 # the best epoch is chosen by the whole horizon alone

  metrics: [rmse, mape, rmse_short, mape_short]
  intervals: [rmse, rmse_short]
