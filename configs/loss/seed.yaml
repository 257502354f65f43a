defaults: [_regularised, _self_]
_target_: xtreme.forecast.losses.segments.SeedLoss
kl_weight: 100 # the weight of the Kullback-Leibler terms
floor: 0.0 # the guiding terms fade with the epochs, down to this weight
