# Two processes on the CPU, to try DDP without GPUs.
defaults: [default, _self_]

accelerator: cpu
devices: 2
