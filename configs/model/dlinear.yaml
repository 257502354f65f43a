# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: DLinear # the name of the network
  recent: ${by_recipe:null,${by_budget:32,96,96}} # how much history the network reads; null is all
  anchor: none # the output is the value itself (none), its change from the last reading (last), or steps from there (path)
  add_covariates: ${by_recipe:true,false} # also read the covariates, as the papers' baselines read the rain
  options: {} # further arguments of that network

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,3e-3,3e-3}}
