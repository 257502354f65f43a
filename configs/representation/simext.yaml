# @package model.representation
_target_: xtreme.maxima.representations.simext.SimEXT
width: ${by_budget:8,16,64} # the width of the network
hidden: ${by_budget:8,24,64} # the width of the hidden layers
layers: ${by_recipe:4,1} # the number of layers
wavelet: haar # any discrete wavelet of PyWavelets
noise: 0.1 # the noise on the detail coefficients
temperature: 0.5 # the temperature of the contrastive loss
distance: twd # the distance between distributions: twd, cmd or null
# A weight of 0 leaves that module out.
contrastive_weight: 0.1
reconstruction_weight: 1.0 # the weight of the reconstruction error
distance_weight: 0.5 # the weight of the distance
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps that are read singly; a longer history is read in patches
epochs: ${by_budget:1,4,50} # the epochs of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
