# @package _global_
# What FIDE and DDPM share, so that the two differ in FIDE's own parts alone.
model:
  # `code`: the bare attention and the RMSE of FIDE's code. `text`: a whole transformer and the squared error.
  form: ${by_recipe:code,text}
  width: ${by_budget:8,48,64} # the width of the network
  layers: ${by_recipe:${published.layers.${.form}},${by_budget:1,2,2}} # the number of layers
  heads: ${published.heads.${.form}} # the number of attention heads
  tokens: ${by_recipe:288,${by_budget:6,12,12}} # the most tokens; a longer window is read in patches
  diffusion_steps: 100 # the number of noise levels in training
  sampling_steps: ${by_recipe:null,16} # the number of DDIM steps in sampling; null takes every step
  linear_estimate: ${by_recipe:false,true} # the network corrects a fitted Gaussian's estimate; else it gives the noise

training:
  epochs: ${by_budget:2,24,100}
  patience: ${by_recipe:12,4}
  batch_size: 64
  learning_rate: ${by_recipe:1e-3,4e-3}
  decay: ${by_recipe:1.0,0.9}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.99}

published:
  layers: {code: 8, text: 3}
  heads: {code: 1, text: 2}
