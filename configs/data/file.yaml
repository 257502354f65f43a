# Your own files. A series is named FILE[:COLUMN].
defaults: [_shared, _reading, _self_]

name: file
_target_: xtreme.data.sources.file.load

target: ??? # FILE[:COLUMN] of the series to model
rain: null # an amount per step, or bucket tips
covariates: [] # upstream gauges, or other series that are no amounts
temperature: null # the air temperature, in degrees Celsius unless its file declares another unit
series: null # a column of ids, for many series in one file
forecasts: null # for the maxima task: a file with the columns issued, time and one for each forecast model
history: about 15d # how much of the past a model reads; 15 steps where they are longer than a day
horizon: about 3d
step: null # the step of the grid; by default the target's own
unit: "" # the target's unit, for reports
