"""The search for good settings, on validation figures alone."""
