"""The hindcast of a period, its metrics and its floods."""
