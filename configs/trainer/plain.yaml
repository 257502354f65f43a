# The baseline of scripts/benchmark: fp32, eager, and the libraries' defaults. Like any run, it flushes denormal numbers.
defaults: [default, _self_]

precision: 32-true
kernels: torch
tune_process: false
