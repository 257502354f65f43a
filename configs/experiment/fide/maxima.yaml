# @package _global_
defaults:
  - _generators
  - _self_
  - override /model: fide

recipe: published

experiment:
  about: FIDE and its baselines, by the maxima of the generated windows.
