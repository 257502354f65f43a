"""`model.ckpt`: the best weights, and all that prediction needs."""

from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Self

from torch import Tensor, nn

from xtreme.checkpoints.building import build, locate, refuse_foreign_code
from xtreme.checkpoints.seen import Seen
from xtreme.checkpoints.shipped import names_pretrained
from xtreme.checkpoints.tensors import FORMAT_VERSION, load_tensors, save_tensors
from xtreme.data.layout import Layout
from xtreme.errors import UserError
from xtreme.quality.profile import Profile
from xtreme.training.capabilities import capabilities_of
from xtreme.training.predictor import Predictor
from xtreme.training.process import beside_training
from xtreme.training.task import Task

__all__ = ["FORMAT_VERSION", "PREDICTORS", "Checkpoint", "load_predictor", "load_tensors", "save_tensors"]

# A task names its predictor too, but to import a task is to import all of training.
PREDICTORS = {
    "xtreme.forecast.task.ForecastTask": "xtreme.forecast.predictor.Forecaster",
    "xtreme.maxima.task.MaximaTask": "xtreme.maxima.predictor.MaximaPredictor",
    "xtreme.generation.task.GenerationTask": "xtreme.generation.predictor.Synthesiser",
}


@dataclass(frozen=True)
class Checkpoint:
    config: dict[str, Any]
    layout: Layout
    facts: dict[str, Any]
    weights: dict[str, Tensor]
    profile: Profile | None = None  # version 0.1.0 kept none
    seen: list[Seen] = field(default_factory=list)  # by the runs that it descends from, and last by its own

    def save(self, path: Path) -> None:
        weights = {name: value.cpu() for name, value in self.weights.items()}
        content = {"config": self.config, "layout": self.layout.to_plain(), "facts": self.facts}
        content |= {"profile": self.profile.to_plain()} if self.profile else {}
        save_tensors(path, "model", {**content, "seen": [*map(asdict, self.seen)], "state_dict": weights})

    @classmethod
    def load(cls, path: Path) -> Self:
        content = load_tensors(path / "model.ckpt" if path.is_dir() else path, "model")
        try:
            config = {**content["config"], "task": {**content["config"]["task"]}}
            layout, profile = Layout.from_plain(content["layout"]), content.get("profile")
            profile = profile and Profile.from_plain(profile)
            seen = [Seen(**each) for each in content.get("seen", ())]
            seen = seen or [Seen.of_release(config, layout, path if path.is_dir() else path.parent)]
            return cls(config, layout, content["facts"], content["state_dict"], profile, seen)
        except (AttributeError, KeyError, TypeError) as error:
            raise UserError(f"{path} is damaged: a part of it is missing or malformed ({error}).") from error

    def load_into(self, model: nn.Module, source: str) -> None:
        try:
            model.load_state_dict(self.weights)
        except RuntimeError as error:
            first = str(error).splitlines()[1].strip()[:200]
            raise UserError(
                f"the weights in {source} do not fit this model: {first} "
                "Use the model, budget and sizes that it was trained with."
            ) from error


def load_predictor(path: str | PathLike[str], *, trust: bool = False) -> Predictor:
    if names_pretrained(path):
        # Late, so that a model of another task does not wait for it.
        from xtreme.checkpoints.pretrained import PretrainedForecaster

        return PretrainedForecaster()
    checkpoint = Checkpoint.load(Path(path))
    node, task = checkpoint.config.get("model", {}), str(checkpoint.config["task"].get("_target_"))
    if not trust:
        refuse_foreign_code(node, str(path), base=nn.Module)
    if not trust and task not in PREDICTORS:
        refuse_foreign_code({"_target_": task}, str(path), base=Task)
    network = locate(node["_target_"], "model") if "_target_" in node else None
    with beside_training(reseeds=capabilities_of(network).reseeds):  # building draws initial weights
        model = build(node, "model", checkpoint.layout.derived() | checkpoint.facts)
    checkpoint.load_into(model, str(path))
    predictor = locate(PREDICTORS[task], "task") if task in PREDICTORS else locate(task, "task").predictor
    loaded: Predictor = predictor(model, checkpoint.layout, checkpoint.facts)
    loaded.profile = checkpoint.profile
    return loaded
