# @package _global_
defaults:
  - _maxima_network
  - _self_
  - override /task: maxima
  - override /loss: maxima_mse

model:
  _target_: xtreme.maxima.models.regressor.Regressor
  encoder:
    _target_: xtreme.maxima.encoders.inception.InceptionEncoder
    filters: ${by_budget:2,8,32} # the number of filters in each convolution
    blocks: ${by_recipe:2,1} # the number of blocks, each of three modules
    longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
  anchored: ${by_recipe:false,true} # add the output to a fitted blend of recent values
