# @package _global_
# One epoch, whose times go to the run's fit-profile.txt.
debug: profiler
training:
  epochs: 1
trainer:
  profiler: simple
