defaults: [_regularised, _self_]
_target_: xtreme.forecast.losses.polar.LspmLoss
short: 90min # the first lead times, whose error gets a term of its own
floor: 0.2 # the guiding terms fade with the epochs, down to this weight
