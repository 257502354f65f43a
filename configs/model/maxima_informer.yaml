# @package _global_
defaults:
  - _maxima_network
  - _self_
  - override /task: maxima
  - override /loss: maxima_mse

model:
  _target_: xtreme.maxima.models.regressor.Regressor
  encoder:
    _target_: xtreme.maxima.encoders.informer.InformerEncoder
    hidden: ${by_budget:8,32,64} # the width of the hidden layers
    layers: 2 # the number of layers
    heads: ${by_recipe:4,2} # the number of attention heads
    longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
    factor: 5 # this many times log(steps) queries attend
  anchored: ${by_recipe:false,true} # add the output to a fitted blend of recent values
