# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: FEDformer # the name of the network
  recent: ${by_recipe:null,${by_budget:32,48,48}} # how much history the network reads; null is all
  anchor: none # the output is the value itself (none), its change from the last reading (last), or steps from there (path)
  add_covariates: ${by_recipe:true,false} # also read the covariates, as the papers' baselines read the rain
  options:
    hidden_size: ${by_budget:8,16,128} # the width of the hidden layers
    modes: ${by_budget:2,8,64} # the number of Fourier modes that attention keeps
    dropout: ${by_recipe:0.05,0.0} # the share of units that are dropped in training

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,5e-3,5e-3}}
