"""The mathematics of rivers: rainfall-runoff, snow and rating curves."""
