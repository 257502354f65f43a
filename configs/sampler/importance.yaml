_target_: xtreme.forecast.samplers.importance.ImportanceSampler
samples: ${by_budget:64,6000,10000} # windows in an epoch
threshold: null # in the data's units; by default the quantile below of the windows' peaks
quantile: ${by_budget:0.99,0.99,0.95}
spacing: ${by_budget:24h,24h,2h} # between the windows taken around a peak
