# @package _global_
# Takes the maximum from other models' forecasts.
defaults:
  - override /task: maxima

model:
  _target_: xtreme.maxima.models.naive.ModelForecast
