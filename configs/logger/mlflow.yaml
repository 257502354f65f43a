# MLflow alone. It tracks every run, whatever other loggers there are.
