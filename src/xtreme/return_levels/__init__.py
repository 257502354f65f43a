"""`xtreme.frequency`: from a file or a series to return levels and their page. The fits are in `evt`."""
