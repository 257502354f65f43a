# Adam, whose weight decay is an L2 penalty. Without weight decay it is the same as AdamW.
defaults: [adamw, _self_]

_target_: torch.optim.Adam
