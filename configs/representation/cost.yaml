# @package model.representation
_target_: xtreme.maxima.representations.cost.CoST
width: ${by_budget:4,8,160} # of the trend, and again of the season
hidden: ${by_budget:8,16,64}
strength: 0.5 # of scaling, shifting and jitter
temperature: 0.07
season_weight: 5e-4
momentum: ${by_recipe:0.999,0.9} # of the encoder that makes the keys
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # a longer history is read in patches
epochs: ${by_budget:1,4,50} # of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
