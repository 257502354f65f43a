# Lightning's early stopping. training.patience still applies, unless it is null.
early_stopping:
  _target_: pytorch_lightning.callbacks.EarlyStopping
  monitor: val/loss # the figure that picks the best epoch; or any of the epoch's, such as validation/rmse_short
  patience: 3 # epochs without improvement
  min_delta: 0.0 # a smaller change is no improvement
  mode: min # or max
