checkpoint: ??? # a generation run's model.ckpt
count: 1000 # the number of windows
maximum: null # the peak of every window, in the data's units; by default peaks vary as the data's do
return_period: null # or the peak of this return period, such as 100y
seed: 0 # the same seed gives the same windows
sampling_steps: null # of a diffusion model; by default as trained, and 100 takes each of FIDE's steps
output: samples.csv # with the columns sample, step and value
trust: false # let the checkpoint name a model class outside the package
