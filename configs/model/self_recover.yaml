# @package _global_
defaults:
  - _maxima_network
  - _self_
  - override /task: maxima
  - override /loss: gev

model:
  _target_: xtreme.maxima.models.self_recover.SelfRecover
  hidden: ${by_budget:8,24,64} # the width of the hidden layers
  layers: ${by_recipe:2,1} # the number of layers
  longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # a longer history or horizon is read in patches
  fusion: residual # how history and forecasts are joined: residual or concatenate
  residual_weight: 0.5 # the weight of the forecasts in residual fusion
  blends: ${by_recipe:null,2} # learnt weighted means that the forecast encoder reads; null reads each model
  forecast_dropout: ${by_recipe:0.0,0.2} # this share of the forecast models is hidden from each training window
  reads_changes: ${by_recipe:false,true} # also read the changes from step to step
  anchored: ${by_recipe:false,true} # add the output to a fitted blend of recent values and forecasts
  gumbel_start: ${by_recipe:false,true} # the point is a Gumbel's mean plus a learnt correction
  tolerance: 0.1 # the tolerance on the bounds of the GEV's shape
  bias_offset: true # start at the global GEV
  imputer: # null fills gaps with Gaussian noise instead
    _target_: xtreme.maxima.models.imputers.SelfSupervisedImputer
    hidden: ${by_budget:8,24,64} # the width of the hidden layers
    layers: ${by_recipe:2,1} # the number of layers
    longest_sequence: ${model.longest_sequence} # as for the model
    reads_changes: ${model.reads_changes} # as for the model
    anchored: ${by_recipe:false,true} # draft from the last value, and revise from the other models' mean
    augmentations: [jitter, scale, flip] # how the contrastive views are made
    strength: 0.1 # the deviation of jitter and scale, and the share of windows flipped
    temperature: 1.0 # the temperature of the contrastive loss
    dropped_share: 0.3 # the share of the forecast models hidden from the denoising autoencoder
    history_contrast_weight: 0.02 # the weight of the contrastive loss of the history
    forecast_contrast_weight: 0.02 # the weight of the contrastive loss of the forecasts
    reconstruction_weight: 0.6 # the draft's RMSE gets what these three leave of 1
    covered_epochs: ${by_budget:1,4,200} # epochs on the windows that have forecasts
    joint_epochs: ${by_budget:1,2,100} # further epochs on all windows
