# @package _global_
defaults:
  - override /task: generation
  - override /loss: clean_and_fourier

model:
  _target_: xtreme.generation.models.diffusion_ts.DiffusionTS
  width: ${by_budget:8,32,64} # the width of the network
  encoder_layers: 1 # the number of layers in the encoder
  decoder_layers: ${by_recipe:2,${by_budget:1,2,2}} # the number of layers in the decoder
  heads: 2 # the number of attention heads
  tokens: ${by_recipe:288,${by_budget:6,12,12}} # the most tokens; a longer window is read in patches
  trend_degree: 3 # the degree of the polynomial trend
  waves: 3 # Fourier components in each block's season
  diffusion_steps: ${by_recipe:500,100} # the number of noise levels in training
  sampling_steps: ${by_recipe:null,16} # the number of DDIM steps in sampling; null takes every step

training:
  epochs: ${by_budget:2,14,100}
  patience: ${by_recipe:12,4}
  batch_size: 64
  learning_rate: ${by_recipe:1e-3,3e-3}
  decay: ${by_recipe:1.0,${by_budget:0.9,0.85,0.85}}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.99}
