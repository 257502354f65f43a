defaults:
  - data/_reading@data
  - _self_

checkpoint: ??? # a run's model.ckpt
data:
  target: ??? # FILE[:COLUMN], with at least the model's history of recent readings
  rain: null # FILE[:COLUMN], if the model was trained with rain
  covariates: [] # [FILE[:COLUMN], ...], in the order of training
  series: null # the id column of a file with many gauges; by default that of training
  forecasts: null # a file of model forecasts, if a model of maxima was trained with them
  rain_forecast: null # FILE[:COLUMN] of a precipitation forecast, with or without ensemble members
  rain_scenario: null # rain that is taken as certain: FILE[:COLUMN], or an amount and its duration, as in 50/10h
  temperature_forecast: null # FILE[:COLUMN], if the model reads data.temperature
  stage: false # the target is a stage, in any datum; a trained checkpoint remembers this
  rating: null # a file with the columns stage and flow; the flow is forecast, and given as a stage
  # data.read.* settles what is ambiguous in a file, as in training.
origin: null # the time of the last reading to use; by default the target's latest
threshold: null # the flood level, or a CSV file of ids and levels; by default the checkpoint's
warning_chance: null # the chance from which a warning stands, such as 0.2; by default the checkpoint's
json: false # print the result as JSON, and nothing else; --json does the same
output: forecast.csv # the plot goes beside it, as .png
strict: false # fail, and write nothing, if the inputs draw a warning
check_names: true # refuse series whose names show that they are swapped
check_units: true # doubt or refuse readings that look like another unit than training's
trust: false # let the checkpoint name a model class outside the package
