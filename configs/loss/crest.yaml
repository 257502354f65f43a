_target_: xtreme.forecast.losses.crest.CrestLoss
short: ${oc.select:task.short,4h}
short_weight: ${by_start:4.0,8.0}
quantile_weight: 3.0
