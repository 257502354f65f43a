defaults:
  - _self_
  - hydra_settings
  - task: forecast
  - data: demo
  - loss: null
  - sampler: null
  - representation: null # pretrained features for a network of maxima
  - model: mseed # brings its task, loss, sampler and training settings
  - budget: auto
  - trainer: default
  - experiment: null # a study; `xtreme list` names them
  # What a task or a model does otherwise on one data set, such as a paper's per-stream widths.
  - optional pairing/task: ${task}/${data}
  - optional pairing/model: ${model}/${data}

# Whose model it is: `published` follows the authors, and `tuned` is our best version of the same idea.
recipe: ${by_budget:tuned,tuned,published}
seed: 0
study: xtreme # the MLflow experiment
variant: null # the name of this run's row in a table; by default its model and settings
rerun: false # train a study's finished runs again
plots: true # in report.html; they take a few seconds
init: null # a checkpoint to fine-tune, or `pretrained` with model=crest
init_scaling: data # fine-tune with the new data's scaling, or with the `checkpoint`'s
resume: null # the folder of a stopped run
trust: false # let `resume` name classes outside the package
evaluate: test # or `validation`, for tuning without sight of the test period

# by_budget picks the value for smoke, quick or paper, and by_recipe that for published or tuned.
training:
  epochs: ${by_budget:2,12,50} # 0 tests `init` as it is
  patience: 4 # stop after this many epochs in a row with a worse validation score; null never stops
  worse_than: best # or than the `previous` epoch's
  score_before: null # what the first epoch is then compared with
  shuffle: true # the windows of each epoch
  batch_size: 48
  accumulate: auto # pass each batch in this many pieces; by default as few as the memory allows
  learning_rate: 1e-3
  decay: 0.9 # the learning rate's factor after each epoch
  decay_after: 0 # further epochs at the full rate
  weight_decay: 0.0 # divided by the square root of the number of gauges
  clip_norm: null
  averaging: 0.0 # momentum of a running average of the weights; 0 keeps none
