accelerator: auto
precision: ${by_recipe:32-true,auto} # auto is bf16-mixed on a CPU that has it, else 32-true; or 16-mixed
devices: 1 # more share each batch, by DDP; `all` is every GPU
threads: null # CPU threads of each process; by default they share torch's choice, within the affinity and any quota
progress_bar: true
kernels: fast # our CPU LSTM and a fused optimiser; or `torch`, for the library's defaults
tune_process: true # keep freed memory for the next step, and let the threads make way on a busy machine
