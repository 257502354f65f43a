# @package model.representation
_target_: xtreme.maxima.representations.timeclr.TimeCLR
filters: ${by_budget:2,4,32}
blocks: ${by_recipe:2,1}
strength: 0.2 # of the warping
temperature: 0.5
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # a longer history is read in patches
epochs: ${by_budget:1,4,50} # of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
