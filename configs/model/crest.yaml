# @package _global_
defaults:
  - override /loss: crest
  - override /sampler: uniform

# by_start picks the value for training from scratch, or for fine-tuning init=pretrained, which brings its own sizes.
model:
  _target_: xtreme.forecast.models.crest.model.Crest
  members: ${by_budget:2,8,16} # the number of networks in the ensemble
  width: ${by_budget:16,96,192} # the width of each
  spans: 20 # the most spans into which the history is summarised; they widen into the past
  leads: 20 # the most lead times that are predicted; those between are interpolated
  # The networks that steer the runoff of a precipitation forecast. From scratch they need data.rain_forecast.
  hybrid: true # false gives the plain network of releases 0.1.0 and 0.2.0 in their place
  informed_members: ${by_budget:1,3,8} # the number of those networks
  informed_epochs: ${by_start:${by_budget:2,10,16},${by_budget:1,4,4}} # their epochs; they train after the others
  response_width: ${by_budget:8,64,128} # the width of the part that steers the runoff
  gap_share: 0.05 # the share of training windows that get a simulated gap in each series
  noise: ${by_start:1.3,0.6} # the noise on the oldest spans and the date, in training
  informed_noise: 0.4 # the same for the networks that read the rain to come, which have no storms to memorise
  smooth: true # smooth the quantiles over the lead times

task:
  redraw: ${by_budget:true,true,false}
  short_weight: ${by_start:4.0,8.0} # as in the loss
  validation_windows: ${by_budget:64,20000,null}
sampler:
  samples: ${by_budget:256,25600,25600} # the number of windows in an epoch
training:
  epochs: ${by_start:${by_budget:2,10,14},${by_budget:1,7,7}}
  patience: 6
  batch_size: ${by_start:256,128}
  learning_rate: ${by_start:4e-3,2e-4}
  decay: ${by_start:${by_budget:0.87,0.87,0.9},0.8}
  weight_decay: ${by_start:0.5,0.0}
  clip_norm: 2.0
  averaging: 0.99
