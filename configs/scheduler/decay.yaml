# Multiplies the learning rate by training.decay after each epoch.
# Any scheduler takes interval=step, to advance after each batch instead.
_target_: xtreme.training.schedulers.Decay
