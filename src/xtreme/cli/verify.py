"""`xtreme verify SOURCE [SOURCE ...] data.target=FILE`: how stored forecasts turned out."""

import argparse
import json
import re
import sys
from pathlib import Path
from typing import Any

from xtreme.errors import UserError, suggestion

_PAGES = Path("outputs/verify")
_SETTINGS = {
    "data.target": "the readings, as FILE[:COLUMN]; a run's folder has its own",
    "threshold": "what counts as a flood: a number, levels as in [20,40,60], or a file of levels by gauge",
    "warning_chance": "the exceedance probability at which to warn; by default the source's own, or 0.5",
    "data.series": "the column of the gauges' ids",
    "data.step": "the step of the readings, where they have no regular one",
    "data.unit": "the unit of the readings, for the report",
    "data.stage": "true if the readings are stages, whose peaks are then measured from the lowest of them",
    "output": f"the report, as PAGE.html; by default in {_PAGES}, and null writes none",
}
_FOR_READER = ("data.series", "data.step")


def main(arguments: list[str]) -> None:
    request = _parser().parse_intermixed_args(arguments)
    assignments = [
        each for each in request.words if re.match(r"\+*[\w.]+=", each) and not Path(each).exists()
    ]
    sources = [each for each in request.words if each not in assignments]
    settings = {key.lstrip("+"): value for key, _, value in (each.partition("=") for each in assignments)}
    for key, value in settings.items():
        if key not in _SETTINGS and not key.startswith("data.read."):
            raise UserError(
                f"'{key}' is not a setting of xtreme verify.{suggestion(key, _SETTINGS)} See --help."
            )
        if not value:
            raise UserError(f"{key}= has no value.")
    if not sources:
        raise UserError("name the forecasts: an archive, a run's folder or a file. See xtreme verify --help.")
    page = _page(settings.get("output"), sources)
    settings = {key: value for key, value in settings.items() if value != "null"}
    if (stage := settings.get("data.stage", "false").lower()) not in ("true", "false"):
        raise UserError(f"data.stage={stage} is neither true nor false.")

    from xtreme.atomic import write_text
    from xtreme.cli.reader_settings import parse_reader_settings
    from xtreme.interface.verifying import verify_sources

    reader = parse_reader_settings(
        [f"{key}={value}" for key, value in settings.items() if key in _FOR_READER or key not in _SETTINGS]
    )
    verified = verify_sources(
        sources,
        settings.get("data.target"),
        _parsed(settings.get("threshold")),
        _parsed(settings.get("warning_chance")),
        reader.series,
        reader.step,
        settings.get("data.unit", ""),
        stage == "true",
        reader.read,
    )
    # The figures come first, so that a folder that cannot be written does not cost them.
    if request.json:
        print(json.dumps(verified.to_dict() | {"page": page and str(page)}, indent=2))
    else:
        verified.print()
    sys.stdout.flush()
    if page:
        write_text(page, verified.html())
        print(f"Wrote {page}", file=sys.stderr if request.json else sys.stdout)


def _page(output: str | None, sources: list[str]) -> Path | None:
    if output is None:
        stems = (re.sub(r"\W+", "_", Path(each).absolute().stem).strip("_")[:40] for each in sources[:4])
        return _PAGES / f"{'-'.join(stems)}.html"
    if output != "null" and (Path(output).suffix.lower() not in (".html", ".htm") or Path(output).is_dir()):
        raise UserError(
            f"output={output} must name an HTML file, such as verification.html. --json prints figures."
        )
    return None if output == "null" else Path(output).expanduser()


def _parsed(text: str | None) -> Any:
    """A number, a list or a mapping; anything else stays text, as a file's name does."""
    if text is None:
        return None
    if not text.startswith(("[", "{")):
        try:
            return float(text)
        except ValueError:
            return text
    from omegaconf import OmegaConf

    try:
        return OmegaConf.to_container(OmegaConf.create(text.replace(":", ": ")))
    except Exception as error:  # OmegaConf passes on the errors of YAML
        raise UserError(f"could not parse {text}. Write warning levels as [20,40,60].") from error


def _parser() -> argparse.ArgumentParser:
    settings = _SETTINGS | {"data.read.KEY": "how the files are read, as in xtreme inspect"}
    parser = argparse.ArgumentParser(
        "xtreme verify",
        usage="%(prog)s SOURCE [SOURCE ...] data.target=FILE[:COLUMN] [KEY=VALUE ...] [--json]",
        description="Verify stored forecasts against readings, by lead time and by event, and write a report.\n"
        "Several sources are compared on the issue times that they share.",
        epilog="settings:\n" + "\n".join(f"  {key:<16}{text}" for key, text in settings.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "words",
        nargs="+",
        metavar="SOURCE",
        help="an archive, a run's folder, or a FILE[:COLUMN] of issued, time, and a value, quantiles or members",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    return parser
