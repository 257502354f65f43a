"""`xtreme generate`."""

from pathlib import Path
from typing import Any

from xtreme.errors import UserError
from xtreme.runs.configs import CONFIGS, compose


def main(arguments: list[str]) -> None:
    if {"-h", "--help"} & set(arguments):
        print("usage: xtreme generate checkpoint=RUN/model.ckpt [key=value ...]\n")
        print((CONFIGS / "generate.yaml").read_text(encoding="utf-8"))
        return
    _generate(compose("generate", arguments))


def _generate(config: dict[str, Any]) -> None:
    from xtreme.checkpoints.building import checked
    from xtreme.checkpoints.checkpoint import load_predictor
    from xtreme.generation.predictor import Synthesiser

    checkpoint, output = Path(str(config["checkpoint"])), Path(checked(config["output"], str, "output"))
    if output.is_dir() or output.suffix == ".ckpt" or output.resolve() == checkpoint.resolve():
        raise UserError(f"output={output} must name a CSV file, such as samples.csv.")
    model = load_predictor(checkpoint, trust=checked(config["trust"], bool, "trust"))
    if not isinstance(model, Synthesiser):
        raise UserError(
            f"{checkpoint} holds a model that predicts, and cannot generate. "
            "Use xtreme predict, or train a generator such as model=fide."
        )
    request = {key: config[key] for key in ("count", "maximum", "return_period", "seed", "sampling_steps")}
    model.write(output, **request)
    print(f"Wrote {config['count']:,} synthetic windows of {model.layout.horizon} steps to {output}")
