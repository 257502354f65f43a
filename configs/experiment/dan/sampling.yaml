# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: dan

experiment:
  about: The probability that DAN's sampler keeps a quiet window; 1 keeps all.

  # No published figure stands beside these: our rmse_far is pooled over points, and the paper's RMSE_far cannot be.
  metrics: [rmse_far, rmse]
  intervals: [rmse_far, rmse]

  sweep:
    data: ross,sfc
    sampler.threshold: 10
    sampler.probability: 0.2,0.4,0.6,0.8,1.0
