# @package _global_
defaults:
  - _self_recover_baselines
  - _self_
  - override /model: self_recover

recipe: published

experiment:
  about: The same runs, by how well they foretell extreme events.
  metrics: [accuracy_*, f1_*]
