defaults:
  - _self_
  - hydra_settings
  - task: forecast # forecast, maxima or generation; the model chooses it
  - data: demo # a data set, or `file` for your own
  - loss: null # by default the model's own
  - sampler: null # draws the training windows; by default the model's own
  - representation: null # pretrained features for a network of maxima
  - optimizer: adamw # adamw, adam or sgd
  - scheduler: decay # the schedule of the learning rate
  - callbacks: none # one, or several as [early_stopping,model_summary]
  - logger: mlflow # csv or tensorboard log beside it
  - model: mseed # brings its task, loss, sampler and training settings
  - budget: auto # the size of the run: smoke, quick or paper; auto is paper with CUDA, and otherwise quick
  - trainer: default # the hardware, and Lightning's arguments
  - experiment: null # a study; `xtreme list` names them
  # What a task or a model does otherwise on one data set, such as a paper's per-stream widths.
  - optional pairing/task: ${task}/${data}
  - optional pairing/model: ${model}/${data}
  - debug: null # a debugging run, which stays out of tables

# Whose model it is: `published` follows the authors, and `tuned` is our best version of the same idea.
recipe: ${by_budget:tuned,tuned,published}
seed: 0 # the same command on the same machine gives the same figures
study: xtreme # the MLflow experiment
variant: null # the name of this run's row in a table; by default its model and settings
rerun: false # train a study's finished runs again
plots: true # draw the plots of report.html, which takes a few seconds
init: null # a checkpoint to fine-tune, or `pretrained` with model=crest
init_scaling: data # fine-tune with the new data's scaling, or with the `checkpoint`'s
resume: null # the folder of a stopped run
ckpt_path: ${resume} # the same as resume; it may name a checkpoint in that folder
tags: null # labels of your own, such as [baseline,v2], which MLflow keeps with the settings
trust: false # let `resume` name classes outside the package
evaluate: test # the period that is scored: test, or validation for tuning without sight of the test period

# The groups fill these. Each part is a class, named by `_target_`, beside the arguments of its constructor.
scheduler: null
callbacks: {} # by names of your choice: +callbacks.mine._target_=mine.Mine
logger: {} # the same for loggers
debug: null

# by_budget picks the value for smoke, quick or paper, and by_recipe that for published or tuned.
training:
  epochs: ${by_budget:2,12,50} # the most epochs; 0 tests `init` as it is
  patience: 4 # stop after this many epochs in a row with a worse validation score; null never stops
  worse_than: best # worse than the `best` epoch, or than the `previous` one
  score_before: null # the score that the first epoch is compared with
  shuffle: true # shuffle the windows of each epoch
  batch_size: 48 # windows in one step of the optimiser
  accumulate: auto # pass each batch in this many pieces; by default as few as the memory allows
  learning_rate: 1e-3 # the learning rate at the start; the same as optimizer.lr
  decay: 0.9 # the learning rate's factor after each epoch, under scheduler=decay
  decay_after: 0 # further epochs at the full rate
  weight_decay: 0.0 # the weight decay, which is divided by the square root of the number of gauges
  clip_norm: null # the largest norm of a step's gradients; null does not clip
  averaging: 0.0 # momentum of a running average of the weights; 0 keeps none
