_target_: xtreme.maxima.losses.IntervalLoss
interval_weight: 0.2 # the weight of the interval's width and misses
