# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: seed
  - override /sampler: importance

model:
  _target_: xtreme.forecast.models.seed.SEED
  hidden: ${by_budget:8,16,512}
  channels: ${by_budget:8,16,384}
  levels: [4, 16, 32, 96, 288] # segments, scaled so that the last is the horizon
  layers: [1, 1, 2, 2, 3]
  strides: ${by_budget:[24h,12h,4h,2,1],[24h,12h,4h,2,1],[5,3,3,2,1]}
  longest_sequence: ${by_budget:8,16,null} # of each embedding, counted from the newest
  anchor: ${by_budget:path,path,none}

training:
  accumulate: ${by_budget:1,1,3} # a whole batch would not fit on an 11 GB card
