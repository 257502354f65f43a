"""Quality control of readings."""
