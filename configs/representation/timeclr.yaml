# @package model.representation
_target_: xtreme.maxima.representations.timeclr.TimeCLR
filters: ${by_budget:2,4,32} # the number of filters in each convolution
blocks: ${by_recipe:2,1} # the number of blocks, each of three modules
strength: 0.2 # the strength of the warping
temperature: 0.5 # the temperature of the contrastive loss
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
epochs: ${by_budget:1,4,50} # the epochs of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
