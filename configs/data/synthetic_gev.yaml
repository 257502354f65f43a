# Simulated: each value is drawn from a GEV whose parameters follow from the predictors one step before.
defaults: [_shared, _self_]

name: synthetic_gev
_target_: xtreme.data.sources.synthetic_gev.load
history: 1
horizon: 1
transform: linear
nonnegative: false

samples: 8192 # the number of values
predictors: 6 # the number of predictors
seed: 0 # of the data; the run's own seed does not change them
