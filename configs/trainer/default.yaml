accelerator: auto # auto, cpu, cuda or mps
precision: ${by_recipe:32-true,auto} # auto is bf16-mixed on a CPU that has it, else 32-true; or 16-mixed
devices: 1 # more share each batch, by DDP; `all` is every GPU
threads: null # CPU threads of each process; by default they share torch's choice, within the affinity and any quota
progress_bar: true # show the progress of training
kernels: fast # our CPU LSTM and a fused optimiser; or `torch`, for the library's defaults
tune_process: true # keep freed memory for the next step, and let the threads make way on a busy machine

# Lightning's names for settings of ours. Either name sets both.
max_epochs: ${training.epochs} # the same as training.epochs
gradient_clip_val: ${training.clip_norm} # the same as training.clip_norm
enable_progress_bar: ${trainer.progress_bar} # the same as trainer.progress_bar

# Lightning's other arguments; null is off. Epochs and steps are counted within each phase of training.
fast_dev_run: null # true, or a number: that many batches of training, validation and test; a debugging run
overfit_batches: null # train on the same few batches in every epoch; a debugging run
limit_train_batches: null # of each epoch: a count, or a share such as 0.1
limit_val_batches: null # the same of the validation; with 0 the last epoch's weights are kept
limit_test_batches: null # the same of the test; it sets task.test_windows, or a generator's task.samples
accumulate_grad_batches: null # batches whose gradients add up to one step; training.accumulate splits one instead
gradient_clip_algorithm: null # `value` clips each gradient instead of their norm
min_epochs: null # no early stopping before so many epochs
min_steps: null # or before so many steps
max_steps: null # stop after so many steps, if the epochs do not run out first
max_time: null # of all training, as DD:HH:MM:SS; the figures then depend on the machine's speed
check_val_every_n_epoch: null # training.patience then counts validations
num_sanity_val_steps: null # validation batches to try before training
log_every_n_steps: null # for what callbacks log to logger=
enable_model_summary: null # true prints the model's layers
profiler: null # simple, advanced or pytorch; the profile goes to the run's folder
detect_anomaly: null # true stops at the operation whose gradient is NaN
deterministic: null # true makes torch refuse operations whose results vary
benchmark: null # true lets cuDNN pick its kernels by timing them
inference_mode: null # false validates under no_grad instead
sync_batchnorm: null # true shares batch statistics among GPUs
