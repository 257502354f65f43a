# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: mseed

experiment:
  about: MSEED and its baselines, at 3 days and at 4 hours.

  variants:
    fedformer: model=fedformer
    informer: model=informer
    nlinear: model=nlinear
    dlinear: model=dlinear
    attention_lstm: model=attention_lstm
    itransformer: model=itransformer
    nec_plus: model=nec_plus
    dan: model=dan
    mseed: model=mseed
    persistence: model=persistence
    zero: model=zero
