"""Many runs: sweeps, tables and tuning."""
