_target_: xtreme.forecast.losses.crest.CrestLoss
short: ${oc.select:task.short,4h} # the first lead times, whose error gets a term of its own
short_weight: ${by_start:4.0,8.0} # the weight of that term
quantile_weight: 3.0 # the weight of the quantiles' loss
