# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: seed

experiment:
  about: SEED and its baselines without rain, on all, high and low windows.

  metrics: [rmse, rmse_high, rmse_low, mape, mape_high, mape_low]
  intervals: [rmse]

  sweep:
    data.use_rain: "false"

  variants:
    fedformer: model=fedformer
    informer: model=informer
    nlinear: model=nlinear
    dlinear: model=dlinear
    nbeats: model=nbeats
    encoder_decoder: model=encoder_decoder
    nec_plus: model=nec_plus
    seed: model=seed
    persistence: model=persistence
    zero: model=zero
