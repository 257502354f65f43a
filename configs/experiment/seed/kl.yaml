# @package _global_
defaults:
  - _seed_ablation
  - _self_
  - override /model: seed

experiment:
  about: SEED with and without the KL terms of its coarse levels.

  # The paper's sampler for this comparison, whose threshold of 4 has no unit. As a scaled value it
  # gives about 12,000 windows for the paper's 10,000 samples; in ft³/s it would give nine times as many.
  on_data:
    upperpen: &sampler sampler.quantile=null sampler.scaled_threshold=4 sampler.spacing=8
    saratoga: *sampler

  variants:
    seed: ""
    no KL: loss.kl_weight=0
