# @package _global_
defaults:
  - _denoiser
  - _self_
  - override /task: generation
  - override /loss: noise_and_gev

model:
  _target_: xtreme.generation.models.fide.FIDE
  inflation: 1.1 # the factor on the high frequencies; 1 switches it off
  inflated_share: 0.2 # the share of the frequencies that are inflated, from the highest down
  deflate: true # undo the inflation in the samples
  conditional: true # condition on each window's maximum
  peak_hints: ${by_recipe:false,true} # a hand-written pull towards that maximum, as an input to the network
