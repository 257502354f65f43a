# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: NBEATS
  recent: ${by_recipe:null,${by_budget:32,96,96}} # what the network reads; null is the whole history
  anchor: none
  options:
    mlp_units: ${by_budget:[[8,8],[8,8],[8,8]],[[128,128],[128,128],[128,128]],[[512,512],[512,512],[512,512]]}

training:
  learning_rate: 1e-3
