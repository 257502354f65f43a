# @package _global_
defaults:
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.tabular.RidgeForecast
  spans: 24 # the most spans into which the history is summarised

sampler:
  samples: ${by_budget:256,60000,200000} # the number of training windows
