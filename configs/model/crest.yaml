# @package _global_
defaults:
  - override /loss: crest
  - override /sampler: uniform

# by_start picks the value for training afresh, or for adapting init=pretrained, which brings its own sizes.
model:
  _target_: xtreme.forecast.models.crest.model.Crest
  members: ${by_budget:2,8,16}
  width: ${by_budget:16,96,192}
  spans: 20 # at most; they widen into the past
  leads: 20 # at most; those between are interpolated
  # The networks that steer the runoff of a precipitation forecast. From scratch they need data.rain_forecast.
  hybrid: true # false gives the plain network of releases 0.1.0 and 0.2.0 in their place
  informed_members: ${by_budget:1,3,8}
  informed_epochs: ${by_start:${by_budget:2,10,16},${by_budget:1,4,4}} # they train after the others
  response_width: ${by_budget:8,64,128}
  gap_share: 0.05 # of training windows get a made-up gap in each series
  noise: ${by_start:1.3,0.6} # on the oldest spans and the date, in training
  informed_noise: 0.4 # told the rain, a network has no storms to memorise
  smooth: true # the quantiles from lead to lead

task:
  redraw: ${by_budget:true,true,false}
  short_weight: ${by_start:4.0,8.0} # as in the loss
  validation_windows: ${by_budget:64,20000,null}
sampler:
  samples: ${by_budget:256,25600,25600}
training:
  epochs: ${by_start:${by_budget:2,10,14},${by_budget:1,7,7}}
  patience: 6
  batch_size: ${by_start:256,128}
  learning_rate: ${by_start:4e-3,2e-4}
  decay: ${by_start:${by_budget:0.87,0.87,0.9},0.8}
  weight_decay: ${by_start:0.5,0.0}
  clip_norm: 2.0
  averaging: 0.99
