defaults: [_regularised, _self_]
_target_: xtreme.forecast.losses.polar.DanLoss
terms: [far, near, gated, indicator]
floor: 0.2
indicator_target: ${by_recipe:series,change} # the indicator over the horizon; or the text's `change` of the target
