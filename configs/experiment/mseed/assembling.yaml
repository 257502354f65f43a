# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: mseed

experiment:
  about: How many earlier rain values MSEED assembles at each step.

  sweep:
    data: ross
    model.assembled_lags: 20,40,60,80,100
