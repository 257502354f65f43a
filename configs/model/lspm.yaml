# @package _global_
defaults:
  - _paper_forecaster
  - _self_
  - override /loss: lspm
  - override /sampler: kruskal_wallis

model:
  _target_: xtreme.forecast.models.lspm.LSPM
  hidden: ${by_budget:8,${by_recipe:32,16},${oc.select:published.lspm.hidden,256}} # the width of the hidden layers
  merge_width: ${by_budget:8,${by_recipe:32,16},512} # also of the auxiliary unit's convolutions, in the authors' code
  layers: 2 # the number of layers
  recent: ${by_recipe:null,${by_budget:8,48,48}} # how much history the encoders read; null is all

sampler:
  samples: ${by_budget:64,6000,20000} # the number of training windows
training:
  epochs: ${by_budget:2,8,${oc.select:published.lspm.epochs,50}}
  learning_rate: ${by_recipe:5e-4,${by_budget:3e-3,5e-3,5e-3}}
  patience: ${by_recipe:6,4}
