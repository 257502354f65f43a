metric_weight: ${by_recipe:0,10} # ours: also train on the reported figures, as loss=rmse does
metric:
  _target_: xtreme.forecast.losses.plain.WindowRmse
  short: ${oc.select:task.short,4h}
  short_weight: 1.0
