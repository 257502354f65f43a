# @package _global_
# Amazon's Chronos-2, untrained on your data. It needs the `chronos` extra, and up to a CPU second a forecast.
defaults:
  - override /sampler: uniform

model:
  _target_: xtreme.forecast.models.chronos.Chronos
  weights: amazon/chronos-2 # a model on Hugging Face, or a folder with config.json and model.safetensors
