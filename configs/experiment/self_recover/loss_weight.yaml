# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: self_recover

recipe: published

experiment:
  about: The weight of Self-Recover's GEV terms against the squared error.

  sweep:
    data: hurricane_forecasts
    loss.gev_weight: 0.1,0.3,0.5,0.7,0.9
