# @package _global_
defaults:
  - _maxima_network
  - _self_
  - override /task: maxima
  - override /loss: maxima_mse

model:
  _target_: xtreme.maxima.models.regressor.Regressor
  encoder:
    _target_: xtreme.maxima.encoders.transformer.TransformerEncoder
    hidden: ${by_budget:8,32,64}
    layers: 2
    heads: ${by_recipe:4,2}
    longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # a longer history is read in patches
  anchored: ${by_recipe:false,true} # add the output to a fitted blend of recent values
