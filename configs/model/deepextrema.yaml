# @package _global_
defaults:
  - _maxima_network
  - _self_
  - override /task: maxima
  - override /loss: gev

model:
  _target_: xtreme.maxima.models.deepextrema.DeepExtrema
  form: ${by_recipe:code,text} # the point estimate and the loss of the authors' code, or of their text
  encoder:
    _target_: xtreme.maxima.encoders.lstm.LSTMEncoder
    hidden: ${by_recipe:${by_budget:8,10,10},${by_budget:8,24,24}} # the width of the hidden layers
    layers: ${by_recipe:2,${by_budget:1,2,2}} # the number of layers
    longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
    reads_changes: ${by_recipe:false,true} # also read the changes from step to step
  anchored: ${by_recipe:false,true} # add the output to a fitted blend of recent values
  gumbel_start: ${by_recipe:false,true} # the point is a Gumbel's mean plus a learnt correction
  tolerance: 0.1 # the tolerance on the bounds of the GEV's shape
  bias_offset: true # start at the global GEV

published:
  gev_weight: {code: 0.1, text: 0.9}
