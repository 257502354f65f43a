# The baseline of scripts/benchmark: fp32, eager, and the libraries' defaults.
defaults: [default, _self_]

precision: 32-true
kernels: torch
tune_process: false
