# @package _global_
defaults:
  - _forecast_network
  - _self_
  - override /loss: lspm
  - override /sampler: kruskal_wallis

model:
  _target_: xtreme.forecast.models.lspm.LSPM
  hidden: ${by_budget:8,16,${oc.select:published.lspm.hidden,256}}
  merge_width: ${by_budget:8,16,512}
  layers: 2
  recent: ${by_budget:8,48,null} # what the encoders read; null is the whole history
  anchor: ${by_budget:path,path,none}

sampler:
  samples: ${by_budget:64,6000,20000}
training:
  learning_rate: ${by_budget:3e-3,5e-3,5e-4}
