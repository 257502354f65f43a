# @package _global_
# A fast development run: one batch of training, of validation and of the test.
debug: fdr
trainer:
  fast_dev_run: true
