import json

import numpy as np
import pandas as pd
import pytest

from xtreme.cli.frequency import main
from xtreme.errors import UserError
from xtreme.return_levels.interface import frequency

WIDE = pd.DataFrame(
    np.random.default_rng(0).lognormal(5, 0.4, (30, 3)).round(1),
    pd.RangeIndex(1981, 2011, name="year"),
    pd.Index(["007", "=B", "C"], name="station"),
)
LONG = WIDE.stack().rename("peak").reset_index()
OPTIONS = {"distribution": "lp3", "periods": [100]}
ALONE = {site: frequency(WIDE[site], **OPTIONS).levels.level[0] for site in WIDE}


def by_site(fits):
    return dict(zip(fits.levels.site, fits.levels.level, strict=True))


def test_each_site_gets_what_it_gets_alone(saved):
    assert by_site(frequency(saved(LONG.to_csv(index=False)), **OPTIONS)) == ALONE
    assert by_site(frequency(saved(WIDE.to_csv()), sites="columns", **OPTIONS)) == ALONE
    assert by_site(frequency(WIDE.stack(), **OPTIONS)) == ALONE
    assert by_site(frequency(LONG.rename(columns={"station": "who"}), sites="who", **OPTIONS)) == ALONE
    assert frequency(saved(LONG.to_csv(index=False)) + ":C", **OPTIONS).levels.level[0] == ALONE["C"]


def test_units_and_footers_are_no_sites(saved):
    header, rows = LONG[LONG.station == "C"].assign(river="Ems").to_csv(index=False).split("\n", 1)
    result = frequency(saved(f"{header}\n-,-,m3/s,-\n{rows},mean,150.2,\n"), **OPTIONS)
    assert result.levels.level[0] == ALONE["C"]
    assert by_site(frequency(LONG.assign(river="Ems").iloc[:, ::-1], **OPTIONS)) == ALONE


def test_a_failing_site_stops_no_other(saved, tmp_path, capsys):
    faulty = "2000,short,5\n" + "".join(f"{year},typo,{year}x7\n{year},flat,3\n" for year in WIDE.index)
    table, page = tmp_path / "table.csv", tmp_path / "page.html"
    flags = [
        "--distribution",
        "lp3",
        "--periods",
        "100",
        "--json",
        "--csv",
        str(table),
        "--output",
        str(page),
    ]
    main([saved(LONG[LONG.station != "C"].to_csv(index=False) + faulty), *flags])
    printed = json.loads(capsys.readouterr().out)
    assert {row["site"]: row["level"] for row in printed["levels"]} == {
        "007": ALONE["007"],
        "=B": ALONE["=B"],
    }
    errors = pd.read_csv(table, dtype=str).set_index("site").error
    assert errors.index.tolist() == ["007", "'=B", "short", "typo", "flat"]
    assert (
        "too few years" in errors["short"]
        and "line 63" in errors["typo"]
        and "too few years" in page.read_text()
    )


def test_continuous_records_of_many_sites_survive_a_bad_cell(saved):
    months = pd.date_range("1981", "2010-12", freq="MS", name="time")
    monthly = WIDE.loc[months.year].set_axis(months).mul(months.month == 4, axis=0)
    content = monthly.stack().rename("flow").to_csv()
    assert by_site(frequency(saved(content), year_start=1, **OPTIONS)) == ALONE
    fits = frequency(saved(content + "2000-01-01,D,1x2\n"), year_start=1, **OPTIONS)
    assert by_site(fits) == ALONE and [each.site for each in fits.failures] == ["D"]


def test_history_goes_to_its_own_site(tmp_path):
    (history := tmp_path / "history.txt").write_text("C 1900-1980:400\n")
    with_history = frequency(WIDE.C, perception="1900-1980:400", **OPTIONS).levels.level[0]
    assert by_site(frequency(LONG, history=history, **OPTIONS)) == ALONE | {"C": with_history} != ALONE
    with pytest.raises(UserError, match="belongs to one"):
        frequency(LONG, perception="1900-1980:400")


@pytest.mark.parametrize("heading", ["id", "Name", "Messstelle", "estación"])
def test_sites_are_found_under_other_headings(heading):
    assert by_site(frequency(LONG.rename(columns={"station": heading}), **OPTIONS)) == ALONE


def test_the_names_of_storms_are_no_sites():
    peaks = WIDE[["C"]].assign(name=["Agnes", *["unnamed"] * 29])
    assert frequency(peaks, **OPTIONS).levels.level[0] == ALONE["C"]
