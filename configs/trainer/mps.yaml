# The GPU of an Apple computer.
defaults: [default, _self_]

accelerator: mps
