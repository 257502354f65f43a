# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: deepextrema

recipe: published

experiment:
  about: DeepExtrema and its baselines, on block maxima.

  sweep:
    data: hurricane,ausgrid,weather

  variants:
    fcn: model=fcn
    lstm: model=lstm
    transformer: model=transformer
    deeppipe: model=deeppipe
    evl: model=evl
    deepextrema: model=deepextrema
    input_maximum: model=input_maximum
    last_value: model=last_value
    maxima_ridge: model=maxima_ridge
