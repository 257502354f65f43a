# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: mseed

experiment:
  about: The quantile of each segment that MSEED's coarse levels learn.

  sweep:
    data: ross
    loss.quantile: 0.65,0.75,0.85,0.95,1.0
