# @package _global_
defaults:
  - _seed_ablation
  - _self_
  - override /model: seed

experiment:
  about: SEED's sampler at higher thresholds and shorter steps, without the KL terms.

  sweep:
    loss.kl_weight: 0
    sampler.form: text # Algorithm 1, which gives every row the same number of windows

  # The paper's thresholds of 4 to 20 have no unit, and fit its streams alone. Quantiles of the windows'
  # peaks take their place; its steps of 8, 6, 4, 2 and 2 readings are kept.
  variants:
    quantile 0.8, step 8: sampler.quantile=0.8 sampler.spacing=8
    quantile 0.9, step 6: sampler.quantile=0.9 sampler.spacing=6
    quantile 0.95, step 4: sampler.quantile=0.95 sampler.spacing=4
    quantile 0.975, step 2: sampler.quantile=0.975 sampler.spacing=2
    quantile 0.99, step 2: sampler.quantile=0.99 sampler.spacing=2
