# @package model.representation
_target_: xtreme.maxima.representations.ts2vec.TS2Vec
width: ${by_budget:8,16,320} # the width of the network
hidden: ${by_budget:8,16,64} # the width of the hidden layers
masked_share: 0.5 # the share of the steps that are masked
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
epochs: ${by_budget:1,4,50} # the epochs of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
