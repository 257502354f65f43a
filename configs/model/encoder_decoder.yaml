# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.encoder_decoder.EncoderDecoder
  hidden: ${by_budget:8,32,512}
  layers: 2
  recent: ${by_recipe:null,${by_budget:8,96,96}} # what the LSTM reads; null is the whole history
  anchor: ${by_recipe:none,path}
