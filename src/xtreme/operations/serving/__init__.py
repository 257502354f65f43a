"""What an MLflow model runs: requests in, a predictor's answers out."""
