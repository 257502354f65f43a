# @package _global_
defaults: [_streams, _self_]

experiment:
  metrics: [rmse, rmse_high, rmse_low]
  intervals: [rmse]

  sweep:
    data: upperpen,saratoga
    sampler.samples: ${by_budget:64,10000,10000}
