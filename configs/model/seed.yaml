# @package _global_
defaults:
  - _paper_forecaster
  - _self_
  - override /loss: seed
  - override /sampler: importance

model:
  _target_: xtreme.forecast.models.seed.SEED
  hidden: ${by_budget:8,16,512} # the width of the hidden layers
  channels: ${by_budget:8,16,384} # the number of channels of each embedding
  levels: [4, 16, 32, 96, 288] # segments, scaled so that the last is the horizon
  layers: [1, 1, 2, 2, 3] # the LSTM layers of each level
  strides: ${by_recipe:[5,3,3,2,1],[24h,12h,4h,2,1]} # the stride of each embedding, as steps or a duration
  longest_sequence: ${by_recipe:null,${by_budget:8,16,16}} # the most steps of each embedding, counted from the newest

training:
  epochs: ${by_budget:2,${by_recipe:6,8},50}
  patience: ${by_recipe:3,4}
  worse_than: ${by_recipe:previous,best}
  score_before: ${oc.select:published.score_before,null}
