# @package _global_
defaults:
  - _paper_forecaster
  - _self_
  - override /loss: mseed
  - override /sampler: gmm

model:
  _target_: xtreme.forecast.models.mseed.MSEED
  hidden: ${by_budget:8,32,${oc.select:published.mseed.hidden,512}} # the width of the hidden layers
  channels: ${by_budget:8,16,${oc.select:published.mseed.channels,128}} # the number of channels of each embedding
  assembled: ${by_budget:8,16,${oc.select:published.mseed.assembled,400}} # the number of features that the assembling layer gives
  assembled_lags: ${by_recipe:60,4} # how far back that layer reads, as steps or a duration
  levels: [8, 32, 96, 288] # segments, scaled so that the last is the horizon
  # How often each of the 32 segments is repeated to give 96. The authors' code has 6, so it uses only the first 16.
  repeat: ${published.repeat.${.form}}
  layers: [1, 1, 2, 2] # the LSTM layers of each level
  strides: ${by_recipe:[4,3,2,2],[24h,6h,2h,1h]} # the stride of each embedding, as steps or a duration
  longest_sequence: ${by_recipe:null,${by_budget:8,24,24}} # the most steps of each embedding, counted from the newest
  subnet: true # add the subnet for the first hours
  subnet_history: ${by_recipe:5d,${by_budget:8,24,24}} # how much history the subnet reads

training:
  epochs: ${by_budget:2,${by_recipe:6,8},50}
  shuffle: ${by_recipe:false,true}
  patience: 4
  worse_than: ${by_recipe:previous,best}
  score_before: ${oc.select:published.score_before,null}

published:
  repeat: {code: 6, text: 3}
