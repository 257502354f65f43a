# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: PatchTST
  recent: ${by_recipe:null,${by_budget:32,96,96}} # what the network reads; null is the whole history
  anchor: none
  options:
    hidden_size: ${by_budget:8,32,128}
    linear_hidden_size: ${by_budget:8,64,256}
    n_heads: ${by_budget:1,4,16}
    encoder_layers: ${by_budget:1,2,3}
    dropout: ${by_recipe:0.2,0.0}

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,2e-3,2e-3}}
