# @package _global_
defaults:
  - _five_seeds
  - _self_
  - override /model: self_recover

recipe: published

experiment:
  about: Self-supervised against Gaussian imputation of missing forecasts.
  metrics: [imputation_rmse, imputation_correlation, mean_imputation_rmse, rmse]
  intervals: [rmse]

  sweep:
    data: hurricane_forecasts

  variants:
    gaussian: model.imputer=null
    self-supervised: ""
