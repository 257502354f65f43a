# Lightning's own checkpoints, in the run's checkpoints/. Predicting, resuming and init= do not need them.
model_checkpoint:
  _target_: pytorch_lightning.callbacks.ModelCheckpoint
  monitor: null # the figure by which the best are kept, such as val/loss; null keeps the newest
  save_top_k: 1 # -1 keeps every epoch's
  save_last: true # also as last.ckpt
