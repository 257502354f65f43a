# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: selective
  - override /sampler: gmm

model:
  _target_: xtreme.forecast.models.nec_plus.NECPlus
  hidden: ${by_budget:8,32,512}
  layers: ${by_budget:1,2,4}
  components: 3
  recent: ${by_recipe:null,${by_budget:8,48,48}} # what the LSTMs read; null is the whole history
  anchor: ${by_recipe:last,path}
