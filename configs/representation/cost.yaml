# @package model.representation
_target_: xtreme.maxima.representations.cost.CoST
width: ${by_budget:4,8,160} # the width of the trend's features, and again of the season's
hidden: ${by_budget:8,16,64} # the width of the hidden layers
strength: 0.5 # the strength of scaling, shifting and jitter
temperature: 0.07 # the temperature of the contrastive loss
season_weight: 5e-4 # the weight of the seasonal contrastive loss
momentum: ${by_recipe:0.999,0.9} # the momentum of the encoder that makes the keys
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
epochs: ${by_budget:1,4,50} # the epochs of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
