# @package _global_
defaults:
  - override /task: generation
  - override /loss: evidence

model:
  _target_: xtreme.generation.models.beta_vae.BetaVAE
  width: ${by_budget:16,128,256} # the width of the network
  layers: 2 # the number of layers
  latent: ${by_budget:4,32,32} # the size of the latent code

training:
  epochs: ${by_budget:2,30,100}
  patience: ${by_recipe:12,4}
  batch_size: 128
  learning_rate: ${by_recipe:1e-3,4e-3}
  decay: ${by_recipe:1.0,${by_budget:0.9,0.92,0.92}}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.99}
