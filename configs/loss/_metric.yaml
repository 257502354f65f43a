metric_weight: ${by_recipe:0,10} # ours: also train on the reported figures, as loss=rmse does
metric:
  _target_: xtreme.forecast.losses.plain.WindowRmse
  short: ${oc.select:task.short,4h} # the first lead times, whose error gets a term of its own
  short_weight: 1.0 # the weight of that term
