# @package model.representation
_target_: xtreme.maxima.representations.simext.SimEXT
width: ${by_budget:8,16,64}
hidden: ${by_budget:8,24,64}
layers: ${by_recipe:4,1}
wavelet: haar # any discrete wavelet of PyWavelets
noise: 0.1 # on the detail coefficients
temperature: 0.5
distance: twd # or cmd, or null
# A weight of 0 leaves that module out.
contrastive_weight: 0.1
reconstruction_weight: 1.0
distance_weight: 0.5
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # a longer history is read in patches
epochs: ${by_budget:1,4,50} # of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
