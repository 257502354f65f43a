"""`xtreme frequency FILE[:COLUMN]`: return levels."""

import argparse
import json
import re
import sys
from pathlib import Path

from xtreme.errors import UserError

_PAGES = Path("outputs/frequency")


def main(arguments: list[str]) -> None:
    request = vars(_parser().parse_intermixed_args(arguments))
    name, settings, as_json, output = (request.pop(key) for key in ("name", "settings", "json", "output"))
    if output and (output.suffix.lower() not in (".html", ".htm") or output.is_dir()):
        raise UserError(f"--output {output} must name an HTML file, such as levels.html.")
    for setting in settings:
        if not setting.startswith("data.read."):
            raise UserError(
                f"'{setting}' is neither a flag nor a data.read.KEY=VALUE. See xtreme frequency --help."
            )

    from xtreme.cli.reader_settings import parse_reader_settings
    from xtreme.return_levels.interface import frequency

    given = {key: value for key, value in request.items() if value is not None}
    result = frequency(name, read=parse_reader_settings(settings).read, **given)
    facts = result.to_dict()
    parts = (Path(facts["file"]).stem, facts["column"], facts["distribution"], facts["fit"])
    page = output or _PAGES / (
        "-".join(re.sub(r"\W+", "_", part).strip("_")[:40] for part in parts) + ".html"
    )
    # The figures come first, so that a folder that cannot be written does not cost them.
    print(json.dumps(facts | {"page": str(page)}, indent=2) if as_json else f"{result}\n", flush=True)
    result.write_page(page)
    print(f"Wrote {page}", file=sys.stderr if as_json else sys.stdout)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "xtreme frequency",
        description="The 2- to 500-year levels of a record, with 95% intervals, and a page of plots.",
    )
    add = parser.add_argument
    add("name", metavar="FILE[:COLUMN]", help="annual peaks, a USGS peak file, or a continuous record")
    add("settings", nargs="*", default=[], metavar="KEY=VALUE", help="data.read.*, as in xtreme inspect")
    add("--distribution", choices=("gev", "gpd", "lp3"), help="by default gev; gpd with --threshold")
    add(
        "--fit",
        choices=("likelihood", "l_moments", "b17c"),
        help="by default likelihood, or l_moments where that fails or the peaks are few; b17c for lp3",
    )
    add("--json", action="store_true", help="print the result as JSON")
    add("--output", type=Path, metavar="PAGE.html", help=f"by default in {_PAGES}")

    add = parser.add_argument_group("annual maxima of a continuous record").add_argument
    add("--year-start", type=int, metavar="MONTH", help="1 to 12; by default in the low season")
    add(
        "--completeness",
        type=float,
        metavar="SHARE",
        help="of a year and of its flood season; by default 0.8",
    )

    add = parser.add_argument_group("peaks over a threshold (gpd)").add_argument
    add("--threshold", type=float, metavar="X", help="by default one that gives up to three peaks a year")
    add("--separation", metavar="DURATION", help="between two events, such as 7d; 0 does not decluster")

    add = parser.add_argument_group("a trend (gev by likelihood)").add_argument
    add("--trend", action="store_true", help="let the location change linearly with time")
    add("--year", type=float, help="of the levels; by default the record's last")

    add = parser.add_argument_group("weighted skew (lp3)").add_argument
    add("--regional-skew", type=float, metavar="G")
    add("--regional-skew-mse", type=float, metavar="MSE", help="its mean square error")
    return parser
