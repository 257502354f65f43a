_target_: xtreme.maxima.losses.ExtremeValueLoss
event_weight: 1.0 # the weight of the term for extreme events
tail_index: 2.0 # the tail index of that term
