# A simulated daily AR(1) series. It needs no download.
defaults: [_shared, _self_]

name: ar1
_target_: xtreme.data.sources.autoregressive.load
history: 60
horizon: 30

coefficients: [0.7] # those of the autoregression, from lag 1 on
length: 30000 # the number of steps
seed: 0 # of the series; the run's own seed does not change the data
