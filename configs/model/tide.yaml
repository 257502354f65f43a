# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.neuralforecast.NeuralForecast
  architecture: TiDE # the name of the network
  recent: ${by_recipe:null,${by_budget:32,96,96}} # how much history the network reads; null is all
  anchor: ${by_recipe:none,path} # the output is the value itself (none), its change from the last reading (last), or steps from there (path)
  options:
    hidden_size: ${by_budget:8,128,512} # the width of the hidden layers
    decoder_output_dim: ${by_budget:2,4,32} # the width of the decoder's output at each step
    temporal_decoder_dim: ${by_budget:4,16,128} # the width of the temporal decoder
    dropout: ${by_recipe:0.3,${by_budget:0.0,0.1,0.1}} # the share of units that are dropped in training
    layernorm: false # over a single output it would erase the decoder's signal

training:
  learning_rate: ${by_recipe:1e-3,${by_budget:1e-3,2e-3,2e-3}}
