"""A study: the runs behind one table, as a file in `configs/experiment/` describes them."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from xtreme.errors import UserError, suggestion
from xtreme.runs.settings import key_of


@dataclass(frozen=True)
class Study:
    about: str = ""
    sweep: dict[str, Any] = field(default_factory=dict)  # each key's values, as on a command line
    variants: dict[str, str] = field(default_factory=dict)  # a row's name, and the overrides that make it
    on_data: dict[str, str] = field(default_factory=dict)  # further overrides for one data set
    metrics: list[str] = field(default_factory=list)  # the table's columns
    intervals: list[str] = field(default_factory=list)  # those of them that get intervals

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        # A key that begins with an underscore only holds a value for others to refer to.
        config = {key: value for key, value in config.items() if not key.startswith("_")}
        for key in config.keys() - cls.__dataclass_fields__.keys():
            raise UserError(f"'{key}' is not a key of a study.{suggestion(key, cls.__dataclass_fields__)}")
        variants = {str(name): overrides or "" for name, overrides in config.get("variants", {}).items()}
        return cls(**{**config, "variants": variants})

    def chosen_variants(self, asked: Mapping[str, Sequence[str]], model: str) -> dict[str, list[str]]:
        """The variants that the command line's `variant=` and `model=` leave; a new model adds its own.

        `model` is the study's, for variants that name none.
        """
        variants = {name: shlex.split(overrides) for name, overrides in self.variants.items()}
        for name in asked.get("variant", ()):
            if name not in variants:
                raise UserError(
                    f"the study has no variant '{name}'.{suggestion(name, variants)} "
                    f"It has: {', '.join(variants) or 'none'}."
                )
        variants = {name: each for name, each in variants.items() if name in asked.get("variant", variants)}
        if "model" in asked and self.compares_models:
            models = {name: _value("model", each) or model for name, each in variants.items()}
            variants = {
                name: [f"model={models[name]}", *each]
                for name, each in variants.items()
                if models[name] in asked["model"]
            } | {new: [f"model={new}"] for new in asked["model"] if new not in models.values()}
        for name, overrides in variants.items():
            for key in {key_of(each) for each in overrides} & (asked.keys() - {"model"}):
                raise UserError(
                    f"the study's variant '{name}' sets {key} itself. Leave {key} out, "
                    "or choose other variants with variant=NAME."
                )
        return variants

    @property
    def compares_models(self) -> bool:
        return any(_value("model", shlex.split(overrides)) for overrides in self.variants.values())

    def for_data(self, overrides: Sequence[str]) -> list[str]:
        return shlex.split(self.on_data.get(_value("data", overrides) or "", ""))


def _value(key: str, overrides: Sequence[str]) -> str | None:
    return next((each.partition("=")[2] for each in reversed(overrides) if key_of(each) == key), None)
