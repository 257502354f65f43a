# @package _global_
# How every forecast network trains, so that none has a better budget than another.
training:
  epochs: ${by_budget:2,8,50}
  batch_size: ${by_recipe:48,32}
  learning_rate: ${by_recipe:1e-3,${by_budget:3e-3,5e-3,5e-3}}
  decay: ${by_recipe:0.9,${by_budget:0.9,0.8,0.8}}
  decay_after: ${by_recipe:1,0}
  clip_norm: ${by_recipe:null,1.0}
  averaging: ${by_recipe:0.0,0.98}

# The papers' log(1 + x), in any unit: their 1 ft³/s is about a fifth of their streams' means.
data:
  log_from: ${by_recipe:0.2,1.0}
