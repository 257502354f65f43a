# @package _global_
defaults:
  - _seed_ablation
  - _self_
  - override /model: seed

experiment:
  about: SEED with and without the KL terms of its coarse levels.

  # The paper's sampler for this comparison, with its threshold in cubic feet per second.
  on_data:
    upperpen: &sampler sampler.threshold=4 sampler.spacing=8
    saratoga: *sampler

  variants:
    seed: ""
    no KL: loss.kl_weight=0
