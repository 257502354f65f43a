# The storms of `hurricane` with the models' forecasts, which run from 2012 to 2020.
defaults: [hurricane, _self_]

name: hurricane_forecasts
history: 8
validation_start: "2017-01-01"
test_start: "2018-01-01"
with_forecasts: true # read the models' forecasts too
