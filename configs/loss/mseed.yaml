defaults: [_regularised, _self_]
_target_: xtreme.forecast.losses.segments.MseedLoss
quantile: ${oc.select:published.mseed.quantile,0.85} # the quantile of each segment that the coarse levels predict
short: 4h # the first lead times, whose error gets a term of its own
kl_weight: 200 # the weight of the Kullback-Leibler terms
floor: 0.1 # the guiding terms fade with the epochs, down to this weight
