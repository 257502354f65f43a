defaults: [_regularised, _self_]
_target_: xtreme.forecast.losses.polar.DanLoss
terms: [far, near, gated, indicator] # the guiding terms in use
floor: 0.2 # the guiding terms fade with the epochs, down to this weight
indicator_target: ${by_recipe:series,change} # the indicator over the horizon; or the text's `change` of the target
