# @package _global_
defaults:
  - _self_recover_baselines
  - _self_
  - override /model: self_recover

recipe: published

experiment:
  about: Self-Recover and its baselines, on windows that have model forecasts.
