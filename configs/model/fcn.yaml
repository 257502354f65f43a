# @package _global_
defaults:
  - _maxima_network
  - _self_
  - override /task: maxima
  - override /loss: maxima_mse

model:
  _target_: xtreme.maxima.models.regressor.Regressor
  encoder:
    _target_: xtreme.maxima.encoders.dense.DenseEncoder
    hidden: ${by_budget:8,64,128} # the width of the hidden layers
    layers: 2 # the number of layers
  anchored: ${by_recipe:false,true} # add the output to a fitted blend of recent values
