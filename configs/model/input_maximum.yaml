# @package _global_
# Takes the maximum of the history as the next maximum.
defaults:
  - override /task: maxima

model:
  _target_: xtreme.maxima.models.naive.InputMaximum
