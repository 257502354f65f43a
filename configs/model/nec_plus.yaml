# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: selective
  - override /sampler: gmm

model:
  _target_: xtreme.forecast.models.nec_plus.NECPlus
  hidden: ${by_budget:8,32,512} # the width of the hidden layers
  layers: ${by_budget:1,2,4} # the number of layers
  components: 3 # the number of components of the Gaussian mixture
  recent: ${by_recipe:null,${by_budget:8,48,48}} # how much history the LSTMs read; null is all
  anchor: ${by_recipe:last,path} # the output is the value itself (none), its change from the last reading (last), or steps from there (path)
