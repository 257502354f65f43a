# @package _global_
defaults:
  - override /task: generation

model:
  _target_: xtreme.generation.models.conditional_gan.ConditionalGAN
  width: ${by_budget:8,32,100} # the width of the network
  layers: 1 # the number of layers
  latent: 4 # values of noise at each step

training:
  epochs: ${by_budget:2,12,100}
  patience: null
  batch_size: 64
  learning_rate: 2e-3
  decay: ${by_recipe:1.0,0.9}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.99}
