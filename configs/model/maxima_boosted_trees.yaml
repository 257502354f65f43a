# @package _global_
defaults:
  - override /task: maxima

model:
  _target_: xtreme.maxima.models.tabular.BoostedMaxima
  trees: ${by_budget:10,300,1000} # the most trees
  leaves: 15 # the most leaves in a tree
  learning_rate: 0.05 # the shrinkage of each tree
