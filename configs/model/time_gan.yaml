# @package _global_
defaults:
  - override /task: generation

model:
  _target_: xtreme.generation.models.time_gan.TimeGAN
  width: ${by_budget:8,24,24} # the width of the network
  layers: ${by_recipe:3,1} # the number of layers
  latent: ${by_budget:2,4,24} # values in each step's code
  pretraining_epochs: ${by_budget:1,2,20} # the epochs of each of the first two phases
  supervised_weight: 1.0 # the weight of the error of the next step
  moment_weight: 1.0 # the weight of the errors of the mean and the deviation

training:
  epochs: ${by_budget:2,10,100}
  patience: null
  batch_size: 64
  learning_rate: 3e-3
  decay: ${by_recipe:1.0,0.9}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.99}
