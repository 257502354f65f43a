# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: mseed

experiment:
  about: The share of MSEED's training windows that lie near heavy rain.

  sweep:
    data: ross
    sampler.oversampled_share: 0.0,0.1,0.2,0.3
