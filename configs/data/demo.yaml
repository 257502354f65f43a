# A simulated catchment at 15 minutes. It needs no download.
defaults: [_shared, _self_]

name: demo
_target_: xtreme.data.sources.demo.load

years: 8 # the length of the record
seed: 0 # of the weather; the run's own seed does not change the data
