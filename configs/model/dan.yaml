# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: dan
  - override /sampler: kruskal_wallis

model:
  _target_: xtreme.forecast.models.dan.DAN
  hidden: ${by_budget:8,16,${oc.select:published.dan.hidden,384}}
  channels: ${by_budget:8,16,256}
  strides: ${by_budget:[48h,24h,12h],[48h,24h,12h],[11,7,3]}
  stack: ${by_budget:EDR,EDR,${oc.select:published.dan.stack,EDR}}
  refine: true
  gate_gain: 4.0
  recent: ${by_budget:8,24,null} # what the near and the indicator encoders read; null is the paper's
  anchor: ${by_budget:path,path,none}

sampler:
  samples: ${by_budget:64,6000,30000}
training:
  batch_size: ${by_budget:32,32,24}
