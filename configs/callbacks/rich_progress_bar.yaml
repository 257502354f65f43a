# Lightning's progress bar, also where the output is not a terminal.
rich_progress_bar:
  _target_: pytorch_lightning.callbacks.RichProgressBar
