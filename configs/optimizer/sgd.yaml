# Stochastic gradient descent. The models' learning rates were chosen for Adam, so try a higher one.
defaults: [adamw, _self_]

_target_: torch.optim.SGD
momentum: 0.9 # 0 is plain gradient descent
