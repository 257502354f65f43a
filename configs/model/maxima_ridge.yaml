# @package _global_
# A ridge regression of the maximum.
defaults:
  - override /task: maxima

model:
  _target_: xtreme.maxima.models.tabular.RidgeMaxima
