"""From the runs of an MLflow experiment to a table fit for a paper."""
