# @package _global_
defaults:
  - override /task: generation
  - override /loss: evidence

model:
  _target_: xtreme.generation.models.time_vae.TimeVAE
  width: ${by_budget:4,16,64} # the width of the network
  latent: ${by_budget:4,32,32} # the size of the latent code
  trend_degree: 2 # the degree of the polynomial trend
  seasons: [[7, 1]] # each is a number of seasons, and the steps that one lasts

loss:
  beta: 1.0 # the weight of the Kullback-Leibler term
  deviation: 0.2 # the decoder's noise, in standard deviations of the scaled data

training:
  epochs: ${by_budget:2,30,100}
  patience: ${by_recipe:12,4}
  batch_size: 128
  learning_rate: ${by_recipe:1e-3,4e-3}
  decay: ${by_recipe:1.0,${by_budget:0.9,0.92,0.92}}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.99}
