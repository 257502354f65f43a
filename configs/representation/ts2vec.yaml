# @package model.representation
_target_: xtreme.maxima.representations.ts2vec.TS2Vec
width: ${by_budget:8,16,320}
hidden: ${by_budget:8,16,64}
masked_share: 0.5
longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # a longer history is read in patches
epochs: ${by_budget:1,4,50} # of pretraining
pretrained: null # an earlier run's encoder.pt, used in place of pretraining
