# Adam with decoupled weight decay. Any further key is an argument of the class: optimizer.betas=[0.9,0.98].
_target_: torch.optim.AdamW
lr: ${training.learning_rate}
weight_decay: ${training.weight_decay}
