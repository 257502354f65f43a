"""The measurements behind docs/results/speed.md. `scripts/benchmark` runs them."""
