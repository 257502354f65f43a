# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: self_recover

recipe: published

experiment:
  about: Residual against concatenated fusion of history and forecasts.
  metrics: [rmse, training_cpu_seconds]

  sweep:
    data: hurricane_forecasts
    model.fusion: concatenate,residual
