# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: NLinear
  recent: ${by_recipe:null,${by_budget:32,96,96}} # what the network reads; null is the whole history
  anchor: none
  add_covariates: ${by_recipe:true,false} # the papers' baselines read the rain
  options: {}

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,3e-3,3e-3}}
