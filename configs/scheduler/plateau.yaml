# Lowers the learning rate when the validation score stops improving.
_target_: torch.optim.lr_scheduler.ReduceLROnPlateau
factor: 0.5 # by which the rate is multiplied
patience: 1 # epochs without improvement that are tolerated; keep it below training.patience
