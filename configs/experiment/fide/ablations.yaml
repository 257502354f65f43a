# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: fide

recipe: published

experiment:
  about: FIDE without each of its three parts.

  sweep:
    data: ar1,stock,appliances,melbourne,ecg

  variants:
    no inflation: model.inflation=1
    unconditional: model.conditional=false
    no GEV term: loss.gev_weight=0
    fide: ""
