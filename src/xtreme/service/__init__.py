"""A trained model as MLflow loads and serves it: one frame in, one frame out."""
