"""From recent readings to an issued forecast, with its warning and its chart."""
