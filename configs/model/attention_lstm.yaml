# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: baseline
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.attention_lstm.AttentionLSTM
  hidden: ${by_budget:8,32,512} # the width of the hidden layers
  layers: 2 # the number of layers
  recent: ${by_recipe:null,${by_budget:8,96,96}} # how much history the LSTM reads; null is all
  anchor: ${by_recipe:none,path} # the output is the value itself (none), its change from the last reading (last), or steps from there (path)
