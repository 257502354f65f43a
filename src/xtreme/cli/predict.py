"""`xtreme predict`."""

import json
import logging
import sys
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any

from xtreme.cli.process import importing_the_stack
from xtreme.errors import UserError
from xtreme.runs.configs import CONFIGS, compose

_USAGE = "usage: xtreme predict checkpoint=RUN/model.ckpt data.target=FILE[:COLUMN] [--json] [key=value ...]"


def main(arguments: list[str]) -> None:
    if {"-h", "--help"} & set(arguments):
        print(f"{_USAGE}\n")
        print((CONFIGS / "predict.yaml").read_text(encoding="utf-8").partition("\n\n")[2])
        return
    overrides = ["json=true" if each == "--json" else each for each in arguments]
    # A forecast is little else than imports. What a model's library prints must not reach a script.
    with importing_the_stack(), redirect_stdout(sys.stderr):
        answer = _predict(compose("predict", overrides))
    print(answer)


def _predict(config: dict[str, Any]) -> str:
    from xtreme.atomic import atomic_path
    from xtreme.caveats import gathering, notice_log
    from xtreme.checkpoints.building import checked, construct
    from xtreme.checkpoints.checkpoint import load_predictor
    from xtreme.data.sources.file import load_for_model
    from xtreme.data.sources.further_inputs import FurtherInputs
    from xtreme.data.splits import parse_date
    from xtreme.data.writing import write_csv
    from xtreme.data.zoning import origin_on
    from xtreme.forecast.predictor import Forecaster
    from xtreme.quality.checks import Checks
    from xtreme.reading import ReadOptions

    if config["origin"] is not None:
        parse_date(config["origin"], "origin")
    trust, strict, names, units, as_json = (
        checked(config[key], bool, key) for key in ("trust", "strict", "check_names", "check_units", "json")
    )
    threshold = _threshold(config["threshold"])
    chance = checked(config["warning_chance"], float | None, "warning_chance")
    output = Path(checked(config["output"], str, "output"))
    _refuse_bad_output(output, config)
    predictor = load_predictor(str(config["checkpoint"]), trust=trust)
    predictor.checks = Checks(names, units)
    if isinstance(predictor, Forecaster):
        predictor.warning_chance = chance
    elif chance is not None or isinstance(threshold, dict):
        raise UserError(
            "warning_chance and a file of thresholds are for forecast models. Give one threshold."
        )
    files = dict(config["data"])
    further = FurtherInputs.for_prediction(
        {
            key: checked(files.pop(key), bool if key == "stage" else str | None, f"data.{key}")
            for key in vars(FurtherInputs())
        }
    )
    ids = predictor.layout.series_column or ("series" if len(predictor.layout.gauges) > 1 else "")
    trained = {"step": predictor.step, "released": predictor.released, "trained_series": ids}
    notice_log.addFilter(_as_notice)
    try:
        with gathering(strict) as caveats:
            record = construct(load_for_model, files, "data", trained)
            record = further.added_to(record, checked(files["read"], ReadOptions, "data.read"))
            prediction = predictor.answer(record, origin_on(record, config["origin"]), threshold)
    finally:
        notice_log.removeFilter(_as_notice)

    write_csv(prediction.table, output)
    with atomic_path(output.with_suffix(".png")) as scratch:
        prediction.figure.savefig(scratch, dpi=120)
    if not as_json:
        return f"{prediction.summary}\nWrote {output} and {output.with_suffix('.png')}"
    table, notes = prediction.table, {"summary": prediction.summary, "output": str(output)}
    values = prediction.values or {"rows": json.loads(table.to_json(orient="records", date_format="iso"))}
    return json.dumps(values | asdict(caveats) | notes, indent=2)


def _threshold(setting: Any) -> Any:
    """A level, or the levels by gauge that a file holds."""
    from xtreme.checkpoints.building import checked
    from xtreme.data.thresholds import read_thresholds

    if isinstance(setting, str):
        try:
            float(setting)
        except ValueError:
            return read_thresholds(setting)
    return checked(setting, float | None, "threshold")


def _as_notice(record: logging.LogRecord) -> bool:
    record.msg, record.levelno = f"notice: {record.msg}", logging.INFO
    return True


def _refuse_bad_output(output: Path, config: dict[str, Any]) -> None:
    if output.is_dir() or output.suffix.lower() == ".png":
        raise UserError(f"output={output} must name a CSV file. The plot is written beside it.")
    data = config["data"]
    named = [name for name in data.values() if isinstance(name, str)]
    for source in map(str, [config["checkpoint"], config["threshold"], *named, *(data["covariates"] or [])]):
        if output.resolve() in (Path(source).resolve(), Path(source.rpartition(":")[0]).resolve()):
            raise UserError(
                f"output={output} is one of the inputs, and would be overwritten. Choose another."
            )
