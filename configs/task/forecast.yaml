# @package _global_
task:
  _target_: xtreme.forecast.task.ForecastTask
  every: 4h # the time between the issue times of the hindcast
  short: 4h # the lead times that rmse_short covers
  validation: chronological # or `random`: the papers' windows inside the training period
  # The most to score after each epoch; null is all, or 120 random ones.
  validation_windows: ${oc.select:published.validation_windows.${.validation},null}
  test: complete # the windows without a gap; or `published`: the papers' choice, and their level for rmse_high
  test_windows: null # score only so many, evenly spaced; what is trained stays the same
  flood_level: null # the threshold, in the data's unit, or a file of thresholds by gauge; by default each gauge's 99th percentile
  warning_chance: null # the exceedance probability at which a warning begins; by default what did best in validation
  round_to: 100 # the count of `published` windows is rounded down to a multiple of this
  short_weight: ${by_recipe:0.0,1.0} # the best epoch has the lowest rmse + short_weight * rmse_short
  redraw: ${by_recipe:false,true} # draw new training windows for each epoch; the papers draw once
  train_on_gaps: true # if the model reads around gaps, as Crest does; only with chronological validation
  calendar: exact # or `even_months` of 30.5 days, as in the authors' code

published:
  validation_windows:
    chronological: ${by_budget:32,1000,null}
    random: ${by_budget:32,120,120}
