_target_: xtreme.generation.task.GenerationTask
windows_per_epoch: ${by_budget:128,8192,32768}
samples: ${by_budget:64,2000,10000} # generated for the figures
drawn_peaks: ${by_recipe:window_gev,return_levels} # the law of the maxima that a conditional model is given
