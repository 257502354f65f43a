"""`xtreme train`."""

import logging
import os
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from xtreme.cli.jobs import names_a_study
from xtreme.cli.process import (
    NotRequeued,
    Stopped,
    importing_the_stack,
    log_to_terminal,
    may_be_requeued,
    stopping_on_signals,
)
from xtreme.errors import UserError
from xtreme.runs.configs import run_config, run_with_config, unresolved
from xtreme.runs.lightning_names import in_our_words
from xtreme.runs.settings import key_of
from xtreme.shell import command_line
from xtreme.studies.labels import LABEL_VARIABLE

log = logging.getLogger(__name__)

Settings = Callable[[DictConfig], dict[str, Any]]  # makes a run's config of what Hydra composed

_HELP = """usage: xtreme train [-m] [key=value ...]

Train a model, test it, and track the run in MLflow.

  xtreme train model=mseed data=dornbirn
  xtreme train data=file data.target=flow.csv:discharge data.rain=rain.csv
  xtreme train -m model=mseed,dan data=paute seed=0,1,2
  xtreme train -m experiment=mseed/oversampling data=paute
  xtreme train optimizer=sgd scheduler=cosine logger=csv trainer.max_epochs=5
  xtreme train debug=fdr
  xtreme train resume=RUN_DIR

`xtreme list` shows the choices. These are the settings for the ones given:
"""


def main(arguments: list[str]) -> None:
    if {"-h", "--help"} & set(arguments):
        # Hydra's own help first walks through every folder of configs, which takes seconds.
        overrides = [each for each in arguments if "=" in each and not each.startswith("-")]
        print(_HELP, OmegaConf.to_yaml(unresolved("train", overrides)), sep="\n")
        return
    launch("train", ["-m", *arguments] if names_a_study(arguments) else arguments, run_config)


def launch(command: str, arguments: list[str], settings: Settings) -> None:
    """One run, or a sweep of them."""
    server = os.environ.get("MLFLOW_TRACKING_URI")

    def job(config: DictConfig) -> None:
        """A launcher may call this in a process that has neither the command's settings nor its environment."""
        if server:
            os.environ["MLFLOW_TRACKING_URI"] = server
        log_to_terminal()
        with stopping_on_signals():
            _job(config, settings)

    run_with_config(command, arguments, job)


def _job(config: DictConfig, settings: Settings) -> None:
    hydra = HydraConfig.get()
    folder = Path(hydra.runtime.output_dir)
    stopped = config.ckpt_path if "resume" in config else None
    try:
        if stopped:
            _resume(config, _run_folder(Path(str(stopped))))
        else:
            _start(settings(config), folder)
    except NotRequeued as stop:
        # As this job's result, so that the command still waits for the others.
        where = command_line(f"resume={stopped or folder}")
        raise UserError(
            f"it ran out of time, or was pre-empted. {stop.reason} It goes on from its last epoch if you repeat "
            f"its study, or with: xtreme train {where}"
        ) from None
    except Exception as error:
        is_mistake = isinstance(error, UserError)
        if is_mistake and error.__cause__ and config.get("debug"):
            traceback.print_exception(error.__cause__)  # such as one in a user's own model
        if hydra.mode == RunMode.RUN:
            if is_mistake:  # past Hydra, which would add a line of its own
                raise SystemExit(f"error: {error}") from error
            raise
        # A sweep goes on. Only text is sure to survive the way back from a worker.
        details = error if is_mistake else traceback.format_exc()
        log.warning("job %d (%s) failed: %s", hydra.job.num, " ".join(hydra.overrides.task), details)
        raise UserError(str(error) if is_mistake else repr(error)) from None
    finally:
        with suppress(OSError):
            folder.rmdir()  # Hydra makes it even for a job that leaves nothing there


def _start(plain: dict[str, Any], folder: Path) -> None:
    with importing_the_stack():
        from xtreme.runs.folder import RunFolder
        from xtreme.runs.run import holds_this_run, resume_run, start_run

    try:
        if may_be_requeued() and holds_this_run(plain, folder):
            resume_run(folder, trust=True)  # its settings are those of this command
        else:
            start_run(plain, folder, label=os.environ.get(LABEL_VARIABLE, ""))
    except Stopped:
        log.info("Continue this run with: %s", RunFolder(folder).own_resume_command(plain))
        raise


def _run_folder(path: Path) -> Path:
    """Lightning's users name a checkpoint in the folder."""
    if not path.is_file():
        return path
    folder = path.parents[1] if path.name == "last.ckpt" and len(path.parents) > 1 else path.parent
    if not (folder / "config.yaml").is_file():
        raise UserError(
            f"{path} does not lie in a run's folder, and a run resumes only from its last epoch there. "
            "To start a new run from a model.ckpt, use init=CHECKPOINT; to test it, xtreme evaluate."
        )
    return folder


def _resume(config: DictConfig, folder: Path) -> None:
    """The original command may be repeated beside `resume=`, but nothing may be changed."""
    with importing_the_stack():
        from xtreme.runs.folder import RunFolder
        from xtreme.runs.run import resume_run

    original = RunFolder(folder).read_config()
    for typed in HydraConfig.get().overrides.task:
        override, stored = in_our_words(typed), OmegaConf.create(original)
        repeated = override in original.get("overrides", []) or typed in original.get("overrides", [])
        if not repeated and key_of(override) not in ("resume", "trust"):
            before, now = OmegaConf.select(stored, key_of(override)), OmegaConf.select(config, key_of(typed))
            if before != now:
                raise UserError(
                    f"{override} differs from the run being resumed, which keeps its own settings. "
                    "Leave it out, or start a new run with init=CHECKPOINT."
                )
    resume_run(folder, trust=config.trust is True)
