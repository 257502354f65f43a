# @package _global_
# Twenty epochs on the same three batches. The training loss of a sound model falls steadily.
debug: overfit
training:
  epochs: 20
  patience: null
  decay: 1.0
trainer:
  overfit_batches: 3
