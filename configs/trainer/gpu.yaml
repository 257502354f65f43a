# One NVIDIA GPU. A run that finds none stops.
defaults: [default, _self_]

accelerator: cuda
