"""A run's parts, set up as `xtreme train` sets them up."""

import atexit
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from xtreme.runs.configs import compose_run

if TYPE_CHECKING:
    from xtreme.runs.parts import Parts

_FOR_GOOD = ExitStack()
atexit.register(_FOR_GOOD.close)  # while torch is still there


def configure(overrides: str) -> dict[str, Any]:
    """The process is a side's own, and stays as a run would have it."""
    import benchmarks.stack  # noqa: F401
    from xtreme.training.process import lent_to_training

    config = compose_run([*overrides.split(), "trainer.progress_bar=false"])
    _FOR_GOOD.enter_context(lent_to_training(tuned=config["trainer"]["tune_process"]))
    return config


def build(overrides: str) -> "Parts":
    config = configure(overrides)
    from xtreme.runs.parts import Parts

    parts = Parts.from_config(config)
    # Threads that made way for the other side's turn would begin their own at a disadvantage.
    _FOR_GOOD.enter_context(replace(parts.hardware, tune_process=False).on_threads())
    return parts


def train(parts: "Parts") -> "Parts":
    from xtreme.training.progress import Progress

    parts.fit(Progress())
    parts.model.to(parts.hardware.device())
    return parts
