# @package _global_
defaults:
  - _maxima_network
  - _self_
  - override /task: maxima
  - override /loss: extreme_value

model:
  _target_: xtreme.maxima.models.evl.EVL
  encoder:
    _target_: xtreme.maxima.encoders.lstm.LSTMEncoder
    hidden: ${by_budget:8,24,64} # the width of the hidden layers
    layers: ${by_recipe:2,${by_budget:1,2,2}} # the number of layers
    longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
    reads_changes: ${by_recipe:false,true} # also read the changes from step to step
  anchored: ${by_recipe:false,true} # add the output to a fitted blend of recent values
  memory: ${by_budget:8,32,80} # past windows that vote
  extreme_share: 0.1 # the share of the training maxima that count as events
