"""Forecasts that were stored, by us or by anyone, made into hindcasts for `xtreme verify`."""
