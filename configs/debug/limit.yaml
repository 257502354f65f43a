# @package _global_
# Three epochs on a small share of the batches.
debug: limit
training:
  epochs: 3
trainer:
  limit_train_batches: 0.01
  limit_val_batches: 0.05
  limit_test_batches: 0.05
