# @package _global_
# Repeats the last reading.
defaults:
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.naive.Persistence
