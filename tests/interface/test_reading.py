import io

import pandas as pd
import pytest

import xtreme
from xtreme.cli.inspect import main as inspect

GAUGE = "Datum;Q;N\n01.02.2020 00:00;1,5;1\n01.02.2020 01:00;-9999;2\n01.02.2020 02:00;3;4\n01.02.2020 04:00;4;0\n"
GAUGE += "01.02.2020 05:00;5;1\n01.02.2020 06:00;6;2\n"


@pytest.mark.parametrize(
    ("column", "options", "arguments"),
    [
        ("Q", {}, []),
        ("Q", {"zone": "Europe/Berlin", "step": "2h"}, ["data.read.zone=Europe/Berlin", "data.step=2h"]),
        ("N", {"rain": True, "step": "2h"}, ["--rain", "data.step=2h"]),
        ("N", {"rain": "tips", "step": "2h"}, ["--rain", "data.read.rain=tips", "data.step=2h"]),
    ],
)
def test_it_reads_what_inspect_prints(saved, capsys, column, options, arguments):
    name = f"{saved(GAUGE)}:{column}"
    inspect([name, "--csv", *arguments])
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="time", parse_dates=True)
    series = xtreme.read(name, **options)
    assert (series.name, list(series.index)) == (column, list(printed.index))
    assert list(series) == pytest.approx(list(printed.value), nan_ok=True)


def test_rain_is_summed(saved):
    assert xtreme.read(f"{saved(GAUGE)}:N", rain=True, step="2h")["2020-02-01 02:00"] == 2 + 4


def test_ids_become_a_level_of_the_index(saved):
    name = saved("site,time,q\na,2020-01-01,1\na,2020-01-02,2\nb,2020-01-01,3\nb,2020-01-02,4\n")
    series = xtreme.read(name, series="site")
    assert (series.index.names, list(series["b"])) == (["site", "time"], [3, 4])


def test_a_wrong_option_is_named(saved):
    with pytest.raises(xtreme.UserError, match=r"Did you mean 'data\.read\.date_order'"):
        xtreme.read(saved(GAUGE), dateorder="day_first")
