"""`xtreme table`."""

import argparse
import re
from pathlib import Path

from xtreme.errors import UserError


def main(arguments: list[str]) -> None:
    options = _parser().parse_args(arguments)
    where = _conditions(options)

    import pandas as pd

    from xtreme.atomic import write_bytes, write_text
    from xtreme.data.writing import write_csv
    from xtreme.durations import seconds_in
    from xtreme.runs.store import Store
    from xtreme.studies.tables.formats.flood_figure import flood_figures
    from xtreme.studies.tables.formats.latex import as_latex
    from xtreme.studies.tables.formats.markdown import as_markdown
    from xtreme.studies.tables.formats.page import as_page
    from xtreme.studies.tables.formats.records import as_records
    from xtreme.studies.tables.formats.terminal import print_table
    from xtreme.studies.tables.runs import read_experiment
    from xtreme.studies.tables.table import Choices, build_table

    try:
        block = options.block and pd.Timedelta(seconds=seconds_in(options.block))
    except ValueError as error:
        raise UserError(f"--block {options.block} is not a duration such as 10d or 36h.") from error
    if block is not None and not block:
        raise UserError("--block must be longer than 0.")
    intervals = [] if options.intervals == ["none"] else options.intervals
    choices = Choices(options.metrics, intervals, where, options.cpu, block)
    table = build_table(read_experiment(Store(), options.experiment), choices)

    folder = options.output or Path("outputs/tables", re.sub(r"[^\w-]+", "_", options.experiment))
    write_text(folder / "table.md", as_markdown(table))
    write_text(folder / "table.tex", as_latex(table))
    figures = flood_figures(table)
    write_text(folder / "table.html", as_page(table, figures))
    for figure in figures:
        for suffix, content in figure.files.items():
            write_bytes(folder / f"{figure.stem}.{suffix}", content)
    write_csv(as_records(table), folder / "table.csv")
    print_table(table)
    print(f"\nWrote table.md, table.tex, table.csv and table.html in {folder}")
    if figures:
        print(
            "The page shows the rows' forecasts of the largest floods, which are also there as PDF and SVG."
        )


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "xtreme table", description="Compare the runs of a study, or of any MLflow experiment, in a table."
    )
    add = parser.add_argument
    add("experiment", nargs="?", default="xtreme", help="a study, or what study=NAME named (default: xtreme)")
    add("--metrics", type=_names, default=[], metavar="A,B", help="the columns; f1_* matches several")
    add("--intervals", type=_names, metavar="A,B", help="the metrics to show intervals for, or none")
    add("--models", type=_names, metavar="A,B", help="only these models, in this order")
    add("--data", type=_names, metavar="A,B", help="only these data sets, in this order")
    add("--budget", help="only runs of this budget")
    add(
        "--where", action="append", default=[], metavar="KEY=VALUE", help="only runs with this tag or setting"
    )
    add("--cpu", action="store_true", help="add the CPU seconds of training")
    add("--block", metavar="DURATION", help="the length of the bootstrap's blocks, such as 10d")
    add("--output", type=Path, metavar="FOLDER", help="default: outputs/tables/EXPERIMENT")
    return parser


def _conditions(options: argparse.Namespace) -> dict[str, list[str]]:
    """A key that is given again gains another value that it may have."""
    named = {"budget": options.budget and [options.budget], "data": options.data, "model": options.models}
    where = {key: values for key, values in named.items() if values}
    for condition in options.where:
        key, equals, value = condition.partition("=")
        if not equals:
            raise UserError(f"--where {condition} is not of the form KEY=VALUE.")
        where.setdefault(key, []).append(value)
    return where


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
