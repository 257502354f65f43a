# @package _global_
defaults:
  - _generators
  - _self_
  - override /model: fide

recipe: published

experiment:
  about: The same runs, by all generated values.
  metrics: [js_all, kl_all, crps_all, predictive_score_all]
