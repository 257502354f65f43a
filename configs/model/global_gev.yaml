# @package _global_
# One GEV for all blocks, fitted to the training maxima.
defaults:
  - override /task: maxima

model:
  _target_: xtreme.maxima.models.naive.GlobalGEV
