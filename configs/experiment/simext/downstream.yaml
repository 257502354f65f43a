# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: deepextrema

recipe: published

experiment:
  about: Five models of maxima, with SimEXT's modules added one at a time.
  metrics: [rmse, correlation, f1_*]

  on_data:
    hurricane: data.history=16 # as in its text; it has no code

  sweep:
    data: hurricane,electricity
    model: lstm,maxima_informer,transformer,evl,deepextrema

  # AE is the autoencoder, CL the contrastive term, and TWD and CMD the two distances between tails.
  variants:
    raw features: ""
    AE: representation=simext model.representation.distance=null model.representation.contrastive_weight=0
    AE+CL: representation=simext model.representation.distance=null
    AE+CL+TWD: representation=simext model.representation.distance=twd
    AE+CL+CMD: representation=simext model.representation.distance=cmd
