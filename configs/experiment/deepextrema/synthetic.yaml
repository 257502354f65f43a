# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: deepextrema

recipe: published

experiment:
  about: DeepExtrema against one global GEV, where the true law is known.

  metrics: [nll, crps, coverage_90]

  sweep:
    data: synthetic_gev

  variants:
    deepextrema: model=deepextrema
    global_gev: model=global_gev
