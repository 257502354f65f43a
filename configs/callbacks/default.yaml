# The usual three. None of them changes a result.
defaults: [model_checkpoint, model_summary, learning_rate_monitor]
