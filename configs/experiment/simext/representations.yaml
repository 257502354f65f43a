# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: deepextrema

recipe: published

experiment:
  about: SimEXT against other pretrained representations, under DeepExtrema.
  metrics: [rmse, correlation, f1_*]

  on_data:
    hurricane: data.history=16 # as in its text; it has no code

  sweep:
    data: hurricane,electricity

  variants:
    cost: representation=cost
    ts2vec: representation=ts2vec
    tnc: representation=tnc
    timeclr: representation=timeclr
    simext TWD: representation=simext model.representation.distance=twd
    simext CMD: representation=simext model.representation.distance=cmd
