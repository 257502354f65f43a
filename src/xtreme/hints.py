"""The setting that a user meant: by the word's meaning first, and by its spelling second."""

from collections.abc import Iterable
from difflib import get_close_matches

# What other frameworks, and people, call our settings.
_MEANINGS = {
    "training.learning_rate": "learning_rate lr learningrate base_lr init_lr initial_lr",
    "training.epochs": "epochs epoch max_epochs n_epochs num_epochs nb_epochs",
    "training.batch_size": "batch_size batch batchsize bs train_batch_size",
    "training.weight_decay": "weight_decay wd l2",
    "training.clip_norm": "clip_norm clip grad_clip gradient_clip gradient_clip_val clip_grad_norm max_grad_norm",
    "training.patience": "patience early_stopping early_stop",
    "training.decay": "gamma lr_decay",
    "training.averaging": "ema ema_decay swa",
    "optimizer": "optimizer optimiser optim opt",
    "optimizer.momentum": "momentum",
    "scheduler": "scheduler lr_scheduler schedule lr_schedule",
    "callbacks": "callbacks callback",
    "logger": "logger loggers",
    "loss": "criterion loss_fn loss_function",
    "data": "dataset datamodule",
    "data.history": "history lookback context_length input_size input_length seq_len seq_length sequence_length",
    "data.horizon": "horizon pred_len prediction_length forecast_length forecast_horizon",
    "seed": "random_seed random_state",
    "init": "checkpoint pretrained finetune fine_tune",
    "evaluate": "test",
    "study": "experiment_name task_name",
    "variant": "run_name",
    "trainer.accelerator": "accelerator device gpu cuda",
    "trainer.devices": "gpus num_gpus",
    "trainer.threads": "num_threads num_workers workers",
    "trainer.precision": "amp fp16 bf16 mixed_precision",
    "hydra.run.dir": "output_dir out_dir save_dir log_dir",
}
_SETTING_OF = {word: setting for setting, words in _MEANINGS.items() for word in words.split()}
_SIZES = {"hidden", "width", "hidden_size", "hidden_dim", "hidden_units", "d_model", "units"}
_LIKENESS = 0.75  # of two last words


def meant(key: str, known: Iterable[str]) -> str | None:
    """The setting that `key` most likely stands for, if there is one.

    Args:
        key: What was typed, such as `training.lr`.
        known: The settings that there are. Those that every run has need not be among them.

    >>> meant("training.lr", ["training.clip_norm"]), meant("model.hiden", ["model.hidden"])
    ('training.learning_rate', 'model.hidden')
    """
    section, _, word = key.rpartition(".")
    known = [each for each in known if each != key]
    near = {each.rpartition(".")[2]: each for each in known if each.rpartition(".")[0] == section}
    anywhere = {each.rpartition(".")[2]: each for each in reversed(known)}
    synonym = _SETTING_OF.get(word.lower())
    sizes = [setting for name, setting in (anywhere | near).items() if {name, word} <= _SIZES]
    candidates = [
        synonym if synonym != key else None,
        *sizes,
        *(near[each] for each in get_close_matches(word, near, 1, _LIKENESS)),
        anywhere.get(word),
        *(anywhere[each] for each in get_close_matches(word, anywhere, 1, _LIKENESS + 0.1)),
        *(
            setting
            for name, setting in near.items()
            if {name, word} & {*name.split("_")} & {*word.split("_")}
        ),
    ]
    return next(filter(None, candidates), None)


def not_a_setting(key: str, known: Iterable[str]) -> str:
    """The refusal of a key, with what was probably meant.

    >>> not_a_setting("modle", ["model", "data"])
    "'modle' is not a setting. Did you mean 'model'?"
    """
    setting = meant(key, known)
    return f"'{key}' is not a setting." + (f" Did you mean '{setting}'?" if setting else "")
