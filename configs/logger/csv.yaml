# Also writes the figures to the run's csv/version_0/metrics.csv.
csv:
  _target_: pytorch_lightning.loggers.CSVLogger
  name: csv # the folder, within the run's
