# @package _global_
# The whole run, stopping with a traceback at the operation whose gradient is NaN. It is slow.
debug: anomaly
trainer:
  detect_anomaly: true
