"""A table of cells: its header, what it declares, and the series in it."""
