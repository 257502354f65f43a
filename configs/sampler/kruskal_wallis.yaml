_target_: xtreme.forecast.samplers.kruskal_wallis.KruskalWallisSampler
samples: ${by_budget:64,6000,30000} # windows in an epoch
threshold: ${oc.select:published.kruskal_wallis.threshold,80} # of H, for a window of 1,728 steps; H is scaled to that length
probability: ${oc.select:published.kruskal_wallis.probability,0.18} # of keeping a window below the threshold
groups: 4
resolution: ${oc.select:published.resolution,null} # values are rounded to it, in the data's units; by default a fifth of their mean
