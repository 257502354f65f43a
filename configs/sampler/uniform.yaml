_target_: xtreme.forecast.samplers.uniform.UniformSampler
samples: ${by_budget:64,4000,15000} # windows in an epoch
growth: ${by_budget:0.0,0.333,0.333} # with many gauges, times their number to this power
