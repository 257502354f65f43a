# @package model.representation
_target_: xtreme.maxima.representations.tnc.TNC
width: ${by_budget:8,16,64} # the width of the network
hidden: ${by_budget:8,24,100} # the width of the hidden layers
unlabelled_weight: 0.05 # the probability that a distant crop is a neighbour after all
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
epochs: ${by_budget:1,4,50} # the epochs of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
