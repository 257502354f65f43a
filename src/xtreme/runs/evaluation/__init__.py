"""`xtreme evaluate`: a run that tests a saved model, and trains nothing."""
