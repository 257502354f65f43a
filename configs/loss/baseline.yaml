_target_: xtreme.forecast.losses.plain.baseline_loss
squared: ${by_recipe:true,false} # loss=mse, as in the papers; else loss=rmse, with these settings
short: ${oc.select:task.short,4h}
short_weight: 1.0
