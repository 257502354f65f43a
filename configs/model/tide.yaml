# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: TiDE
  recent: ${by_recipe:null,${by_budget:32,96,96}} # what the network reads; null is the whole history
  anchor: ${by_recipe:none,path}
  options:
    hidden_size: ${by_budget:8,128,512}
    decoder_output_dim: ${by_budget:2,4,32}
    temporal_decoder_dim: ${by_budget:4,16,128}
    dropout: ${by_recipe:0.3,${by_budget:0.0,0.1,0.1}}
    layernorm: false # over a single output it would erase the decoder's signal

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,2e-3,2e-3}}
