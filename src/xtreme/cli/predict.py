"""`xtreme predict`."""

from __future__ import annotations

import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xtreme.cli.process import importing_the_stack
from xtreme.errors import UserError
from xtreme.runs.configs import CONFIGS, compose

if TYPE_CHECKING:
    from xtreme.caveats import Caveats
    from xtreme.data.record import Record
    from xtreme.forecast.inference.issued import IssuedForecasts
    from xtreme.training.predictor import Prediction, Predictor

_USAGE = "usage: xtreme predict checkpoint=RUN/model.ckpt data.target=FILE[:COLUMN] [--json] [key=value ...]"
_OF_FORECASTERS = ("warning_chance", "max_age", "archive", "page")


@dataclass(frozen=True)
class _Outputs:
    csv: Path
    archive: Path | None
    page: Path | None
    as_json: bool
    say: Callable[[str], None]  # on standard output

    @property
    def only_changes(self) -> bool:
        return self.archive is not None and not self.as_json


def main(arguments: list[str]) -> None:
    if {"-h", "--help"} & set(arguments):
        print(f"{_USAGE}\n")
        print((CONFIGS / "predict.yaml").read_text(encoding="utf-8").partition("\n\n")[2])
        return
    overrides = ["json=true" if each == "--json" else each for each in arguments]
    say = partial(print, file=sys.stdout, flush=True)
    # A forecast is little else than imports. What a model's library prints must not reach a script.
    with importing_the_stack(), redirect_stdout(sys.stderr):
        config = compose("predict", overrides)
        outputs = _outputs(config, say)
        with _logging(is_quiet=outputs.only_changes):
            _predict(config, outputs)


def _predict(config: dict[str, Any], outputs: _Outputs) -> None:
    from xtreme.caveats import gathering
    from xtreme.checkpoints.building import checked
    from xtreme.checkpoints.checkpoint import load_predictor
    from xtreme.checkpoints.identity import identity_of
    from xtreme.data.splits import parse_date
    from xtreme.data.zoning import NOW, origin_on
    from xtreme.forecast.predictor import Forecaster
    from xtreme.quality.checks import Checks

    if config["origin"] not in (None, NOW):
        parse_date(config["origin"], "origin")
    trust, strict, names, units = (
        checked(config[key], bool, key) for key in ("trust", "strict", "check_names", "check_units")
    )
    threshold, checkpoint = _threshold(config["threshold"]), str(config["checkpoint"])
    chance = checked(config["warning_chance"], float | None, "warning_chance")
    predictor = load_predictor(checkpoint, trust=trust)
    predictor.checks = Checks(names, units)
    if not isinstance(predictor, Forecaster):
        if given := [key for key in _OF_FORECASTERS if config[key] is not None]:
            raise UserError(f"{given[0]} is for forecast models. Leave it out.")
        if not isinstance(threshold, float | None):
            raise UserError(
                "warning levels and a file of thresholds are for forecast models. Give one threshold."
            )
        with gathering(strict) as caveats:
            (record,) = _read(config["data"], predictor)
            prediction = predictor.answer(record, origin_on(record, config["origin"]), threshold)
        _write(prediction, outputs.csv)
        outputs.say(_answer(prediction.summary, prediction.values or _rows(prediction), caveats, outputs))
        return
    with gathering(strict) as caveats:
        records = _read(config["data"], predictor)
        origin = origin_on(records[0], config["origin"])
        issued = predictor.issue(records, origin, threshold, predictor.checks, chance, config["max_age"])
        if not (outputs.archive or outputs.page):
            issued.refuse_if_empty()
    _publish(issued, caveats, outputs, partial(identity_of, checkpoint, predictor.model))


def _read(settings: dict[str, Any], predictor: Predictor) -> list[Record]:
    """One record for each step."""
    from xtreme.checkpoints.building import checked, construct
    from xtreme.data.sources.file import load_by_step
    from xtreme.data.sources.further_inputs import FurtherInputs
    from xtreme.reading import ReadOptions

    files = dict(settings)
    further = FurtherInputs.for_prediction(
        {
            key: checked(files.pop(key), bool if key == "stage" else str | None, f"data.{key}")
            for key in vars(FurtherInputs())
        }
    )
    ids = predictor.layout.series_column or ("series" if len(predictor.layout.gauges) > 1 else "")
    trained = {"trained_step": predictor.step, "released": predictor.released, "trained_series": ids}
    records = construct(load_by_step, files, "data", trained | {"rain_unit": predictor.layout.rain_unit})
    return further.added_to_all(records, checked(files["read"], ReadOptions, "data.read"))


def _publish(
    issued: IssuedForecasts, caveats: Caveats, outputs: _Outputs, identity: Callable[[], str]
) -> None:
    from xtreme.forecast.inference.messages import in_values, in_words

    if outputs.archive is None:
        _write_forecasts(issued, caveats, outputs, identity)
        issued.refuse_if_empty()
        outputs.say(_answer(in_words(issued), in_values(issued), caveats, outputs))
        return

    from xtreme.operations import changes
    from xtreme.operations.job import archived

    with archived(outputs.archive, issued, caveats.in_parts, identity()) as call:
        if outputs.only_changes and call.changes:  # first, so that a full disk cannot hold back a warning
            outputs.say(changes.in_words(call.changes, call.issued))
        clash = call.keep()
        _write_forecasts(call.issued, caveats, outputs, identity)
        if outputs.as_json:
            caveats.warnings += [clash] if clash else []
            values = in_values(call.issued) | {"changes": [*map(asdict, call.changes)]}
            outputs.say(_answer(in_words(call.issued), values, caveats, outputs))
        elif clash:
            outputs.say(clash)


def _write_forecasts(
    issued: IssuedForecasts, caveats: Caveats, outputs: _Outputs, identity: Callable[[], str]
) -> None:
    from xtreme.forecast.inference.chart import forecast_figure
    from xtreme.training.predictor import Prediction

    if outputs.page:
        from xtreme.operations.page import write_page

        write_page(outputs.page, issued, caveats.in_parts, identity())
    if issued.forecasts:
        _write(Prediction(issued.table(), forecast_figure(issued), ""), outputs.csv)


def _write(prediction: Prediction, output: Path) -> None:
    from xtreme.atomic import atomic_path
    from xtreme.data.writing import write_csv

    write_csv(prediction.table, output)
    with atomic_path(output.with_suffix(".png")) as scratch:
        prediction.figure.savefig(scratch, dpi=120)


def _answer(summary: str, values: dict[str, Any], caveats: Caveats, outputs: _Outputs) -> str:
    if outputs.as_json:
        return json.dumps(
            values | asdict(caveats) | {"summary": summary, "output": str(outputs.csv)}, indent=2
        )
    *first, last = filter(None, [outputs.csv, outputs.csv.with_suffix(".png"), outputs.page])
    return f"{summary}\nWrote {', '.join(map(str, first))} and {last}"


def _rows(prediction: Prediction) -> dict[str, Any]:
    return {"rows": json.loads(prediction.table.to_json(orient="records", date_format="iso"))}


def _threshold(setting: Any) -> Any:
    """A number, or else what a forecaster takes: levels, or the name of a file of them."""
    from xtreme.checkpoints.building import checked

    if isinstance(setting, list | dict):
        return setting
    if isinstance(setting, str):
        try:
            float(setting)
        except ValueError:
            return setting
    return checked(setting, float | None, "threshold")


@contextmanager
def _logging(is_quiet: bool) -> Iterator[None]:
    """A scheduler mails standard error too, so a job that reports changes must leave that empty."""
    from xtreme.caveats import notice_log

    def as_notice(record: logging.LogRecord) -> bool:
        record.msg, record.levelno = f"notice: {record.msg}", logging.INFO
        return True

    log = logging.getLogger("xtreme")
    level = log.level
    log.setLevel(logging.ERROR if is_quiet else level)
    notice_log.addFilter(as_notice)
    try:
        yield
    finally:
        notice_log.removeFilter(as_notice)
        log.setLevel(level)


def _outputs(config: dict[str, Any], say: Callable[[str], None]) -> _Outputs:
    from xtreme.checkpoints.building import checked

    csv = Path(checked(config["output"], str, "output"))
    names = (checked(config[key], str | int | None, key) for key in ("archive", "page"))
    archive, page = (None if name is None else Path(str(name)).expanduser() for name in names)
    if csv.is_dir() or csv.suffix.lower() == ".png":
        raise UserError(f"output={csv} must name a CSV file. The plot is written beside it.")
    if page and (page.is_dir() or page.suffix.lower() not in (".html", ".htm")):
        raise UserError(f"page={page} must name an HTML file, such as network.html.")
    data = config["data"]
    if (archive or page) and data["rain_scenario"] is not None:
        raise UserError("a scenario would be mistaken for a forecast. Leave out archive and page.")
    named = [name for name in data.values() if isinstance(name, str)]
    sources = [*map(str, [config["checkpoint"], config["threshold"], *named, *(data["covariates"] or [])])]
    inputs = {Path(name).resolve() for source in sources for name in (source, source.rpartition(":")[0])}
    for key, path in (("output", csv), ("page", page)):
        if path and path.resolve() in inputs:
            raise UserError(f"{key}={path} is one of the inputs, and would be overwritten. Choose another.")
        if path and archive and path.resolve().is_relative_to(archive.resolve()):
            raise UserError(
                f"{key}={path} lies in archive={archive}, which must hold nothing else. Choose another."
            )
    return _Outputs(csv, archive, page, checked(config["json"], bool, "json"), say)
