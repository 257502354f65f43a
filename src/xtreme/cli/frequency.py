"""`xtreme frequency FILE[:COLUMN]`: return levels."""

import argparse
import json
import re
import sys
from pathlib import Path
from typing import Any

from xtreme.errors import UserError

_PAGES = Path("outputs/frequency")
_PRINTED = Path("-")


def main(arguments: list[str]) -> None:
    request = vars(_parser().parse_intermixed_args(arguments))
    keys = ("name", "settings", "json", "output", "csv")
    name, settings, as_json, output, table = (request.pop(key) for key in keys)
    if output and (output.suffix.lower() not in (".html", ".htm") or output.is_dir()):
        raise UserError(
            f"--output {output} must name an HTML file, such as levels.html. --csv writes the table."
        )
    if as_json and table == _PRINTED:
        raise UserError("--json and --csv would both be printed. Give --csv a file.")
    for setting in settings:
        if not setting.startswith(("data.read.", "data.series=")):
            raise UserError(
                f"'{setting}' is neither a flag nor a data.read.KEY=VALUE. See xtreme frequency --help."
            )

    from xtreme.cli.reader_settings import parse_reader_settings
    from xtreme.data.writing import as_plain_text
    from xtreme.reading import split_name
    from xtreme.return_levels.interface import frequency

    inputs = [split_name(name)[0], request["history"], *request["perception"], *request["interval"]]
    if table and any(each and table.resolve() == Path(each).resolve() for each in inputs):
        raise UserError(f"--csv {table} would overwrite an input. Name another file.")
    reader = parse_reader_settings(settings)
    request["sites"] = request["sites"] or reader.series
    given = {key: value for key, value in request.items() if value is not None}
    result = frequency(name, read=reader.read, **given)
    facts = result.to_dict()
    page = output or _PAGES / _page_name(facts, name, request["low"])
    # The figures come first, so that a folder that cannot be written does not cost them.
    if table == _PRINTED:
        print(as_plain_text(result.to_frame()).to_csv(index=False, lineterminator="\n"), end="", flush=True)
    else:
        print(json.dumps(facts | {"page": str(page)}, indent=2) if as_json else f"{result}\n", flush=True)
    written = [page] if table in (None, _PRINTED) else [table, page]
    for path in written:
        (result.write_page if path is page else result.write_csv)(path)
        print(f"Wrote {path}", file=sys.stderr if as_json or table == _PRINTED else sys.stdout)


def _page_name(facts: dict[str, Any], name: str, low: bool) -> str:
    """Other columns, sites, methods and durations of a file get other pages."""
    fits, stem = facts.get("results", [facts]), Path(facts["file"]).stem
    values = {
        key: [*dict.fromkeys(each[key] or "" for each in fits)]
        for key in ("site", "column", "distribution", "fit", "duration")
    }
    if len(values["site"]) > 1 or values["site"][0].removeprefix("USGS-") not in name.rpartition(stem)[2]:
        values["site"] = []
    parts = [stem, *("_".join(each) for each in values.values()), "low" * low]
    return "-".join(re.sub(r"\W+", "_", part).strip("_")[:40] for part in parts if part) + ".html"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "xtreme frequency",
        description="Return levels of a record or of many sites, with confidence intervals and a page of plots.",
    )
    add = parser.add_argument
    add(
        "name",
        metavar="FILE[:COLUMN]",
        help="annual peaks, a USGS peak file (RDB, Water Data or WATSTORE), or a continuous record",
    )
    add("settings", nargs="*", default=[], metavar="KEY=VALUE", help="data.read.*, as in xtreme inspect")
    add(
        "--distribution",
        metavar="NAME[,NAME]",
        help="gev, gumbel, lp3 or gpd; several are compared. By default gev; gpd with --threshold; lp3 with --low",
    )
    add(
        "--fit",
        choices=("likelihood", "l_moments", "b17c"),
        help="by default likelihood, or l_moments where that fails or the peaks are few; b17c for lp3",
    )
    add("--years", metavar="FIRST-LAST", help="fit only these years, such as 1950-2020 or 1950-")
    add(
        "--exclude-regulated",
        action="store_true",
        help="leave out peaks with USGS code 6 or C, as PeakFQ does",
    )
    add(
        "--sites",
        metavar="COLUMN",
        help="the column of site ids, if it is not found by its name; 'columns' if each column is a site",
    )

    add = parser.add_argument_group("the report").add_argument
    add("--periods", metavar="T[,T]", help="return periods in years; by default 2,5,10,20,25,50,100,200,500")
    add("--confidence", metavar="SHARE", help="of the intervals, such as 0.9 or 90; by default 0.95")
    add("--json", action="store_true", help="print the result as JSON")
    add(
        "--csv",
        type=Path,
        nargs="?",
        const=_PRINTED,
        metavar="TABLE.csv",
        help="write the table, or print it",
    )
    add("--output", type=Path, metavar="PAGE.html", help=f"by default in {_PAGES}")

    add = parser.add_argument_group(
        "historical floods and low outliers (lp3, or gev and gumbel by likelihood)"
    ).add_argument
    add(
        "--perception",
        action="append",
        default=[],
        metavar="FIRST-LAST:FLOW",
        help="in these years any flood above FLOW would be on record: 1890-1929:18000. Repeat it, or name a file",
    )
    add(
        "--interval",
        action="append",
        default=[],
        metavar="YEAR:LOW-HIGH",
        help="a flood known only between bounds: 1864:41000-60000. Repeat it, or name a file",
    )
    add("--history", metavar="FILE", help="a file of both kinds, one to a line; or a PeakFQ .psf file")
    add(
        "--low-outlier-threshold",
        type=float,
        metavar="FLOW",
        help="censor the peaks below it; by default lp3 applies the multiple Grubbs-Beck test, and 0 turns that off",
    )

    add = parser.add_argument_group("a continuous record").add_argument
    add("--duration", metavar="D[,D]", help="fit means or totals over each duration, such as 1d,3d,7d")
    add(
        "--statistic",
        choices=("mean", "total"),
        help="by default totals of a column named for rain, else means",
    )
    add(
        "--low",
        action="store_true",
        help="fit annual minima; with --duration 7d, the 10-year level is the 7Q10",
    )
    add(
        "--year-start",
        type=int,
        metavar="MONTH",
        help="1 to 12; by default outside the season of the extremes",
    )
    add("--completeness", type=float, metavar="SHARE", help="of a year and of that season; by default 0.8")

    add = parser.add_argument_group("peaks over a threshold (gpd)").add_argument
    add("--threshold", type=float, metavar="X", help="by default one that gives up to three peaks a year")
    add(
        "--separation", metavar="DURATION", help="between two events; by default 3d, and 0 does not decluster"
    )

    add = parser.add_argument_group("a trend (gev or gumbel by likelihood)").add_argument
    add("--trend", action="store_true", help="let the location change linearly with time")
    add("--year", type=float, help="of the levels; by default the record's last")

    add = parser.add_argument_group("weighted skew (lp3)").add_argument
    add("--regional-skew", type=float, metavar="G")
    add("--regional-skew-mse", type=float, metavar="MSE", help="its mean square error")
    return parser
