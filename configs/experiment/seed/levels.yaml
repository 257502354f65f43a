# @package _global_
defaults:
  - _seed_ablation
  - _self_
  - override /model: seed

experiment:
  about: SEED with three levels and with five.

  # The paper's sampler for this comparison, with its threshold in cubic feet per second.
  on_data:
    upperpen: &sampler sampler.threshold=4 sampler.spacing=8
    saratoga: *sampler

  variants:
    5 levels: ""
    3 levels: model.levels=[36,144,288]
