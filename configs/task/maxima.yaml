_target_: xtreme.maxima.task.MaximaTask
extreme: maximum # or minimum
stride: 4h # between the issue times of validation and test windows; at least one step
samples: ${by_budget:256,10000,50000} # training windows in an epoch, at most
thresholds: [p80, p90] # of accuracy and F1: values in the data's units, or percentiles of the training values
random_split: null # or shares such as [7,2,1]: the dissertation's split of windows that do not overlap
forecast_share: 0.5 # where only some windows have model forecasts, they make up at least this much of an epoch
score_without_forecasts: false # where there are model forecasts, also score the windows that have none
test_windows: null # score only so many, evenly spaced; what is trained stays the same
