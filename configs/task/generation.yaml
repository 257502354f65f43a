_target_: xtreme.generation.task.GenerationTask
windows_per_epoch: ${by_budget:128,8192,32768} # the number of training windows in an epoch
samples: ${by_budget:64,2000,10000} # the number of windows that are generated for the test
drawn_peaks: ${by_recipe:window_gev,return_levels} # the law of the maxima that a conditional model is given
