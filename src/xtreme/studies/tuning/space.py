"""A search space, as a file in `configs/search/` describes it."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Self

from omegaconf import OmegaConf
from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, ValidationError, model_validator
from yaml import YAMLError

from xtreme.errors import UserError


class Range(BaseModel):
    """Of whole numbers, where both ends are written as such."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    low: int | float
    high: int | float
    log: bool = False

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.low >= self.high or (self.log and self.low <= 0):
            raise ValueError("low must be below high, and above 0 with log")
        return self

    def suggest(self, trial: Any, key: str) -> float:
        whole = isinstance(self.low, int) and isinstance(self.high, int)
        return (trial.suggest_int if whole else trial.suggest_float)(key, self.low, self.high, log=self.log)


Values = Annotated[
    Annotated[Range, Tag("range")] | Annotated[list[Any], Field(min_length=1), Tag("choices")],
    Discriminator(lambda values: "range" if isinstance(values, Mapping | Range) else "choices"),
]


class Pruning(BaseModel):
    """Successive halving: after `first_epochs`, and each time the epochs have grown by `factor`, only the
    best 1 / `factor` of the trials go on."""

    model_config = ConfigDict(extra="forbid")

    first_epochs: int = Field(default=1, ge=1)
    factor: int = Field(default=2, ge=2)


class Space(BaseModel):
    model_config = ConfigDict(extra="forbid")

    settings: dict[str, Values]
    metric: str | None = None  # by default the first in the task's tables
    pruning: Pruning | None = Pruning()

    @classmethod
    def read(cls, path: Path, without: Sequence[str] = ()) -> Self:
        try:
            # OmegaConf, since plain YAML reads 1e-4 as text.
            space = cls.model_validate(OmegaConf.to_container(OmegaConf.load(path)))
        except ValidationError as error:
            problem = error.errors()[0]
            where = ".".join(str(part) for part in problem["loc"] if part not in ("range", "choices"))
            raise UserError(f"{path}: {where or 'the file'} is not valid: {problem['msg']}.") from None
        except (OSError, ValueError, YAMLError) as error:
            raise UserError(f"{path} cannot be read as YAML: {str(error).splitlines()[0]}") from error
        space.settings = {key: values for key, values in space.settings.items() if key not in without}
        if not space.settings:
            raise UserError(f"{path} leaves nothing to search that the command does not fix.")
        return space

    def suggest(self, trial: Any) -> list[str]:
        """The overrides of an Optuna trial, or again those of a finished one."""
        overrides = []
        for key, values in self.settings.items():
            if isinstance(values, Range):
                value = values.suggest(trial, key)
                text = str(value if isinstance(value, int) else float(f"{value:.3g}"))
            else:  # as text, since Optuna cannot store a list as a choice
                text = trial.suggest_categorical(key, [_as_override(each) for each in values])
            overrides.append(f"{key}={text}")
        return overrides


def _as_override(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
