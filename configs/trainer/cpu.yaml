# The CPU, also where there is a GPU.
defaults: [default, _self_]

accelerator: cpu
