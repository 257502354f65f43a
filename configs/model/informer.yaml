# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: Informer
  recent: ${by_recipe:null,${by_budget:32,48,48}} # what the network reads; null is the whole history
  anchor: ${by_recipe:none,path}
  add_covariates: ${by_recipe:true,false} # the papers' baselines read the rain
  options:
    hidden_size: ${by_budget:8,16,128}
    n_head: ${by_budget:2,2,4}
    dropout: ${by_recipe:0.05,0.0}

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,5e-3,5e-3}}
