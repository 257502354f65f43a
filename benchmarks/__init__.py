"""The measurements behind docs/speed.md. `scripts/benchmark` runs them."""
