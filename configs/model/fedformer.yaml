# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: FEDformer
  recent: ${by_recipe:null,${by_budget:32,48,48}} # what the network reads; null is the whole history
  anchor: none
  add_covariates: ${by_recipe:true,false} # the papers' baselines read the rain
  options:
    hidden_size: ${by_budget:8,16,128}
    modes: ${by_budget:2,8,64}
    dropout: ${by_recipe:0.05,0.0}

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,5e-3,5e-3}}
