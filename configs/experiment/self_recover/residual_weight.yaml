# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: self_recover

recipe: published

experiment:
  about: The weight of the model forecasts in Self-Recover's residual fusion.

  sweep:
    data: hurricane_forecasts
    model.residual_weight: 0.1,0.3,0.5,0.7,0.9
