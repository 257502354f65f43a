# The keys of every data set. The rest of a data config is the arguments of its `_target_`.
history: 15d # how much of the past a model reads, as a duration or a number of steps
horizon: 3d # how far ahead it forecasts, as a duration or a number of steps
training_start: null # the first date of training; by default the start of the record
training_end: null # the last date of training; by default where validation begins
validation: ${oc.select:task.validation,chronological} # with `random`, training takes the validation period's place
validation_start: null # the first date of validation; by default the last 30% of the readings begin there
test_start: null # the first date of the test; by default the last 15% begin there
test_end: null # the last date of the test; by default the end of the record
split_by: time # `gauge` also tests on other gauges; by `series`, a whole storm goes where it begins
test_gauges: null # their ids, for split_by=gauge; by default every fifth
months: null # the months in which a horizon may begin
scaling: ${if_forecasting:auto,shared} # `gauge`: each its own, as auto gives many gauges; `shared`: one for all
transform: auto # asinh for spiky series, else linear; or log1p, as in the papers
log_from: 1.0 # the share of the target's mean from which asinh is logarithmic
nonnegative: null # clip outputs at 0; by default where no training value is negative
longest_fill: 3h # inputs missing for this long repeat the last reading
use_rain: true # false hides the rain from the model
rain_forecast: null # for the hindcast: a file of precipitation forecasts, a data set's `archive`, `simulated`, or `observed` (an upper bound)
temperature_forecast: null # the same for data.temperature: a file, `archive` or `observed`
stage: false # the target is a stage, in any datum, and so may the covariates be; for forecast models
rating: null # a file with the columns stage and flow; the flow is modelled, and all results are stages
