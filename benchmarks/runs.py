"""A run's parts, set up as `xtreme train` sets them up."""

from typing import TYPE_CHECKING, Any

from xtreme.cli.process import importing_the_stack
from xtreme.runs.configs import compose_run

if TYPE_CHECKING:
    from xtreme.runs.parts import Parts


def configure(overrides: str) -> dict[str, Any]:
    with importing_the_stack():
        import xtreme.runs.run  # noqa: F401
        from xtreme.training.process import tune_for_training
    config = compose_run([*overrides.split(), "trainer.progress_bar=false"])
    if config["trainer"]["tune_process"]:
        tune_for_training()
    return config


def build(overrides: str) -> "Parts":
    config = configure(overrides)
    from xtreme.runs.parts import Parts

    return Parts.from_config(config)


def train(parts: "Parts") -> "Parts":
    from xtreme.training.progress import Progress

    parts.fit(Progress())
    parts.model.to(parts.hardware.device())
    return parts
