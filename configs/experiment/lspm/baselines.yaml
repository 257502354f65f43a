# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: lspm

experiment:
  about: LSPM and its baselines.

  metrics: [rmse, mape]
  intervals: [rmse]

  variants:
    fedformer: model=fedformer
    informer: model=informer
    nlinear: model=nlinear
    dlinear: model=dlinear
    attention_lstm: model=attention_lstm
    nec_plus: model=nec_plus
    dan: model=dan
    lspm: model=lspm
    persistence: model=persistence
    zero: model=zero
