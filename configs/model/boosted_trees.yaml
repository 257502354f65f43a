# @package _global_
defaults:
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.tabular.TreeForecast
  spans: 18 # the most spans into which the history is summarised
  leads: ${by_budget:3,12,24} # the number of lead times that have trees of their own
  trees: ${by_budget:10,200,500} # the number of trees
  leaves: ${by_budget:7,31,31} # the most leaves in a tree
  learning_rate: ${by_budget:0.3,0.1,0.05} # the shrinkage of each tree
  smallest_leaf: 20 # the fewest windows in a leaf, at the first lead time; it grows by 2 with each step

sampler:
  samples: ${by_budget:256,40000,200000} # the number of training windows
