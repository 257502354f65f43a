# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: iTransformer # the name of the network
  recent: ${by_recipe:null,${by_budget:32,96,96}} # how much history the network reads; null is all
  anchor: none # the output is the value itself (none), its change from the last reading (last), or steps from there (path)
  options:
    hidden_size: ${by_budget:8,64,512} # the width of the hidden layers
    d_ff: ${by_budget:8,128,2048} # the width of the feed-forward layers
    n_heads: ${by_budget:1,4,8} # the number of attention heads

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,2e-3,2e-3}}
