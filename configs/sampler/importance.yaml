_target_: xtreme.forecast.samplers.importance.ImportanceSampler
form: ${by_recipe:code,text} # the rule of the authors' code, or of the paper's text
# In the code each peak yields its windows once, so the fewer the draws, the more of them are floods.
samples: ${by_budget:64,${by_recipe:10000,6000},30000} # the code's draws, or the text's windows, in an epoch
# The first of these three that is not null gives the threshold.
threshold: null # in the data's units
quantile: ${by_recipe:null,0.99} # a quantile of the windows' peaks
scaled_threshold: 4.5 # in standard deviations of the scaled target
spacing: ${by_recipe:2h,24h} # the time between the windows taken around a peak
