# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: deepextrema

recipe: published

experiment:
  about: The weight of DeepExtrema's GEV terms against the squared error.

  sweep:
    data: hurricane,ausgrid,weather
    model.form: text # the table varies the weight in equation 3.15
    loss.gev_weight: 0.0,0.5,0.9
