"""`xtreme evaluate`."""

from typing import Any

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from xtreme.cli.process import importing_the_stack
from xtreme.cli.train import launch
from xtreme.runs.configs import CONFIGS

_HELP = """usage: xtreme evaluate [-m] checkpoint=RUN [key=value ...]

Test a saved model on any data, and track that as a run. The model and its settings come from the checkpoint.

  xtreme evaluate checkpoint=RUN data.target=newer.csv:discharge data.rain=rain.csv
  xtreme evaluate checkpoint=RUN data.test_start=2023-01-01
  xtreme evaluate -m checkpoint=RUN,pretrained data=dornbirn,paute
  xtreme evaluate checkpoint=pretrained data=hoopla data.rain_forecast=archive

The settings:
"""


def main(arguments: list[str]) -> None:
    if {"-h", "--help"} & set(arguments):
        print(_HELP + (CONFIGS / "evaluate.yaml").read_text(encoding="utf-8").partition("\n\n")[2])
    else:
        launch("evaluate", arguments, _settings)


def _settings(_: DictConfig) -> dict[str, Any]:
    with importing_the_stack():
        from xtreme.runs.evaluation.config import evaluation_config

    return evaluation_config(list(HydraConfig.get().overrides.task))
