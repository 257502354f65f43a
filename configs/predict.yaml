defaults:
  - data/_reading@data
  - _self_

checkpoint: ??? # a run's folder or model.ckpt, or pretrained
data:
  target: ??? # FILE[:COLUMN], with at least the model's history of recent readings
  rain: null # FILE[:COLUMN], if the model was trained with rain
  covariates: [] # [FILE[:COLUMN], ...], in the order of training
  temperature: null # FILE[:COLUMN] of the air temperature, if the model reads it
  series: null # the id column of a file with many gauges; by default that of training
  step: null # the forecast's step, for checkpoint=pretrained; by default that of the readings, and 15min at least
  forecasts: null # a file of model forecasts, if a model of maxima was trained with them
  rain_forecast: null # FILE[:COLUMN] of a precipitation forecast, with or without ensemble members
  rain_scenario: null # rain that is taken as certain: FILE[:COLUMN], or an amount and its duration, as in 50/10h
  temperature_forecast: null # FILE[:COLUMN], if the model reads data.temperature
  stage: false # the target is a stage, in any datum; a trained checkpoint remembers this
  rating: null # a file with the columns stage and flow; the flow is forecast, and given as a stage
  # data.read.* settles what is ambiguous in a file, as in training.
origin: null # the issue time, or now; by default that of the newest reading. A forecast starts from the last real reading up to it
threshold: null # a level, warning levels as in [20,40,60], or a file of levels by gauge; by default the checkpoint's
warning_chance: null # the exceedance probability at which a warning begins, such as 0.2; by default the checkpoint's
max_age: null # a feed has stopped when its readings are so long overdue; by default 3h, or two steps if that is longer
archive: null # a folder that keeps every forecast; the text then reports only what has changed since the last call
page: null # an HTML file that shows all gauges, and is replaced whole
json: false # print the result as JSON, and nothing else; --json does the same
output: forecast.csv # the plot goes beside it, as .png
strict: false # fail, and write nothing, if the inputs draw a warning
check_names: true # refuse series whose names show that they are swapped
check_units: true # warn of, or refuse, readings that look like another unit than training's
trust: false # let the checkpoint name a model class outside the package
