_target_: xtreme.forecast.samplers.gmm.GmmSampler
form: ${by_recipe:code,text} # the rule of the authors' code, or of the paper's text
samples: ${by_budget:64,${by_recipe:8000,4000},15000} # windows in an epoch
oversampled_share: ${oc.select:published.mseed.oversampled_share,0.2} # the share of the windows that are taken around peaks
components: 3 # the number of components of the Gaussian mixture
threshold_factor: null # times the highest mean of the mixture; by default the code's 1 or the text's 1.2
reach: 36h # how near the issue time the heavy rain must be
spacing: ${oc.select:published.mseed.spacing,${by_recipe:4,1}} # steps between the windows taken around a peak
repeats: ${oc.select:published.mseed.repeats,${by_recipe:1,2}} # how many are taken
