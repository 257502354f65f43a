_target_: xtreme.forecast.samplers.kruskal_wallis.KruskalWallisSampler
form: ${by_recipe:code,text} # the rule of the authors' code, or of the paper's text
samples: ${by_budget:64,6000,30000} # windows in an epoch
threshold: ${oc.select:published.kruskal_wallis.threshold,80} # of H, scaled to the code's 288 steps or the text's 1,728
probability: ${oc.select:published.kruskal_wallis.probability,${by_recipe:0.19,0.18}} # the probability of keeping a window below the threshold
groups: 4 # the number of parts of a window that the test compares
# Values are rounded to it, in the data's units. By default the code's are not, and the text's to a fifth of their mean.
resolution: ${oc.select:published.resolution,null}
