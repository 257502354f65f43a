# @package _global_
# GR4J at a step of a day or more, and GR4H below it; with data.temperature, a degree-day snow store.
defaults:
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.gr4.GR4
