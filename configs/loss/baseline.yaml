_target_: xtreme.forecast.losses.plain.baseline_loss
squared: ${by_recipe:true,false} # loss=mse, as in the papers; else loss=rmse, with these settings
short: ${oc.select:task.short,4h} # the first lead times, whose error gets a term of its own
short_weight: 1.0 # the weight of that term
