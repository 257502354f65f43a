# @package _global_
defaults:
  - _paper_forecaster
  - _self_
  - override /loss: dan
  - override /sampler: kruskal_wallis

model:
  _target_: xtreme.forecast.models.dan.DAN
  hidden: ${by_budget:8,${by_recipe:32,16},${oc.select:published.dan.hidden,384}} # the width of the hidden layers
  channels: ${by_budget:8,${by_recipe:32,16},256} # the number of channels of each embedding
  strides: ${by_recipe:[11,7,3],[48h,24h,12h]} # the stride of each embedding, as steps or a duration
  stack: ${by_recipe:${oc.select:published.dan.stack,EDR},EDR} # the blocks, in order: E encodes, D decodes and R merges
  refine: true # add the indicator's refine layer
  gate_gain: 4.0 # the steepness of the gate
  recent: ${by_recipe:null,${by_budget:8,24,24}} # what the near and the indicator encoders read; null is the paper's

sampler:
  samples: ${by_budget:64,${by_recipe:8000,6000},30000} # the number of training windows
training:
  batch_size: ${by_recipe:${oc.select:'published.dan_batch.rain_${data.use_rain}',24},32}
  patience: ${by_recipe:3,4}
  worse_than: ${by_recipe:previous,best}
  score_before: ${oc.select:published.score_before,null}

published:
  dan_batch: {rain_True: 24, rain_False: 48}
