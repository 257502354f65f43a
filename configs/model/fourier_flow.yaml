# @package _global_
defaults:
  - override /task: generation
  - override /loss: density

model:
  _target_: xtreme.generation.models.fourier_flow.FourierFlow
  width: ${by_budget:8,64,128} # the width of the network
  couplings: ${by_recipe:8,${by_budget:2,4,4}} # the number of coupling layers

training:
  epochs: ${by_budget:2,20,100}
  patience: ${by_recipe:12,4}
  batch_size: 128
  learning_rate: 1e-3
  decay: ${by_recipe:1.0,0.9}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.99}
