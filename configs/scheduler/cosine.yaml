# Lowers the learning rate along half a cosine, over all of a phase's epochs unless T_max is set.
_target_: torch.optim.lr_scheduler.CosineAnnealingLR
eta_min: 0.0 # the rate that it ends at
