"""A run's config, checked once into typed values."""

from dataclasses import dataclass, field, fields
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, NonNegativeInt

from xtreme.checkpoints.building import Node, checked, construct
from xtreme.runs.settings import recipe_of
from xtreme.training.hardware import Hardware
from xtreme.training.optimisation import Optimisation
from xtreme.training.options import TrainerOptions

Name = Annotated[str, BeforeValidator(str)]  # `variant=true` and `study=2024` are names too

_SINCE_THE_RELEASES = ("optimizer", "scheduler", "callbacks", "logger", "debug", "checkpoint", "same_gauge")


@dataclass(frozen=True)
class RunSpec:
    """`configs/train.yaml` explains the keys. A node's values are checked by the constructor that it names."""

    stored: dict[str, Any]  # the config itself: only to be saved, logged and shown
    optimisation: Optimisation
    hardware: Hardware
    budget: str
    recipe: str
    task: Node = field(default_factory=dict)
    data: Node = field(default_factory=dict)
    model: Node = field(default_factory=dict)
    loss: Node | None = None
    sampler: Node | None = None
    trainer: TrainerOptions = field(default_factory=TrainerOptions)
    optimizer: Node = field(default_factory=lambda: {"_target_": "torch.optim.AdamW"})
    scheduler: Node | None = field(default_factory=lambda: {"_target_": "xtreme.training.schedulers.Decay"})
    callbacks: dict[str, Node | None] = field(default_factory=dict)
    logger: dict[str, Node | None] = field(default_factory=dict)
    debug: Name | None = None  # what makes this a debugging run
    seed: NonNegativeInt = 0
    evaluate: Literal["test", "validation"] = "test"
    init: str | None = None
    init_scaling: Literal["data", "checkpoint"] | None = "data"  # an evaluation may leave it open
    checkpoint: str | None = None  # of `xtreme evaluate`, which also sets `init` to it
    same_gauge: bool | None = None
    study: Name = "xtreme"
    variant: Name | None = None
    plots: bool = True
    rerun: bool = False
    choices: dict[str, str | None] = field(default_factory=dict)  # the file chosen in each group of configs
    overrides: tuple[str, ...] = ()  # the command line

    @classmethod
    def of(cls, config: dict[str, Any]) -> Self:
        ours = {each.name for each in fields(Hardware)}
        hardware = {key: value for key, value in config["trainer"].items() if key in ours}
        lightnings = {key: value for key, value in config["trainer"].items() if key not in ours}
        values: dict[str, Any] = {
            "stored": config,
            "optimisation": construct(Optimisation, config["training"], "training"),
            "hardware": construct(Hardware, hardware, "trainer"),
            "trainer": construct(TrainerOptions, lightnings, "trainer"),
            "budget": config["budget"]["name"],
            "recipe": recipe_of(config),
        }
        plain = [each for each in fields(cls) if each.name in config and each.name not in values]
        if (
            "debug" not in config or "scheduler" not in config
        ):  # a release's run, where these were mere labels
            plain = [each for each in plain if each.name not in _SINCE_THE_RELEASES]
        return cls(
            **values, **{each.name: checked(config[each.name], each.type, each.name) for each in plain}
        )

    @property
    def model_name(self) -> str:
        return str(self.choices["model"])
