"""From cells to numbers: units, missing codes and rain."""
