# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: NBEATS # the name of the network
  recent: ${by_recipe:null,${by_budget:32,96,96}} # how much history the network reads; null is all
  anchor: none # the output is the value itself (none), its change from the last reading (last), or steps from there (path)
  options:
    mlp_units: ${by_budget:[[8,8],[8,8],[8,8]],[[128,128],[128,128],[128,128]],[[512,512],[512,512],[512,512]]} # the widths of each block's layers

training:
  learning_rate: 1e-3
