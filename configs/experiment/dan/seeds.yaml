# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: dan

experiment:
  about: How much DAN's figures move with the seed, with and without rain.

  metrics: [rmse]
  intervals: [rmse]

  # The sampler of the paper's Note 5.
  on_data:
    ross: sampler.threshold=30 sampler.probability=0.25
    saratoga: sampler.threshold=150 sampler.probability=0.6
    upperpen: &sampler sampler.threshold=80 sampler.probability=0.18
    sfc: *sampler

  sweep:
    data.use_rain: true,false
    seed: range(${by_budget:2,6,6})
