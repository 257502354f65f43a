# @package _global_
# How every network of maxima trains, so that none has a better budget than another.
training:
  epochs: ${by_budget:2,15,100}
  patience: ${by_recipe:10,${by_budget:4,5,5}}
  batch_size: 128
  learning_rate: ${by_recipe:1e-3,5e-3}
  decay: ${by_recipe:1.0,${by_budget:0.9,0.92,0.92}}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.99}
