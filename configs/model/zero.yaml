# @package _global_
# Forecasts 0.
defaults:
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.naive.Zero
data:
  scaling: shared # a gauge's own scale may move its zero
