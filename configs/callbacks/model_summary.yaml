# Prints the model's layers and their sizes.
model_summary:
  _target_: pytorch_lightning.callbacks.RichModelSummary
  max_depth: 2 # of the nested layers; -1 shows all
