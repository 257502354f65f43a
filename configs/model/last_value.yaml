# @package _global_
# Takes the last reading as the next maximum.
defaults:
  - override /task: maxima

model:
  _target_: xtreme.maxima.models.naive.LastValue
