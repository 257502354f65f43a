# Also writes the figures to the run's tensorboard/. It needs the extra `tensorboard`.
tensorboard:
  _target_: pytorch_lightning.loggers.TensorBoardLogger
  name: tensorboard # the folder, within the run's
  default_hp_metric: false # true adds Lightning's placeholder figure
