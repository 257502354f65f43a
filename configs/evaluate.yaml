defaults:
  - _self_
  - hydra_settings
  - data: null # by default the data of training; data.target=FILE[:COLUMN] alone names a file of your own
  - budget: null # of checkpoint=pretrained, to share a table with other runs; any other keeps its own
  - trainer: null
  - logger: null

# Any key of data, task and trainer may be set as in training, such as data.test_start or task.flood_level.
checkpoint: ${ckpt_path} # a run's folder or its model.ckpt, or `pretrained`
ckpt_path: null # the same as checkpoint
same_gauge: null # whether the data is of the gauge of training; by default its id or its readings tell
init_scaling: null # the `checkpoint`'s or the `data`'s; by default the checkpoint's for the same gauge
evaluate: test # the period that is scored: test or validation
seed: null # by default that of training
study: xtreme # the MLflow experiment
variant: null # the name of this run's row in a table
tags: null # labels of your own
plots: true # draw the plots of report.html
trust: false # let the checkpoint name classes outside the package
