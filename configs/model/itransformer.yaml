# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: iTransformer
  recent: ${by_recipe:null,${by_budget:32,96,96}} # what the network reads; null is the whole history
  anchor: none
  options:
    hidden_size: ${by_budget:8,64,512}
    d_ff: ${by_budget:8,128,2048}
    n_heads: ${by_budget:1,4,8}

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,2e-3,2e-3}}
