# @package _global_
defaults:
  - boosted_trees
  - _self_

model:
  quantiles: true # also fit quantiles
  leads: ${by_budget:2,8,24} # the number of lead times that have trees of their own
  trees: ${by_budget:3,100,500} # the number of trees

sampler:
  samples: ${by_budget:256,25000,200000} # the number of training windows
