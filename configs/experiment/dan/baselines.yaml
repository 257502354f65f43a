# @package _global_
defaults:
  - _streams
  - _self_
  - override /model: dan

experiment:
  about: DAN and its baselines, with and without rain.

  metrics: [rmse, mape]
  intervals: [rmse]

  sweep:
    data.use_rain: true,false

  variants:
    fedformer: model=fedformer
    informer: model=informer
    nlinear: model=nlinear
    dlinear: model=dlinear
    attention_lstm: model=attention_lstm
    nbeats: model=nbeats
    nec_plus: model=nec_plus
    dan: model=dan
