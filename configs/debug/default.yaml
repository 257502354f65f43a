# @package _global_
# One epoch, with a check for anomalies.
debug: default
training:
  epochs: 1
trainer:
  detect_anomaly: true
