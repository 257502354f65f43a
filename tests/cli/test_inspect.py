import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from xtreme.cli.inspect import main
from xtreme.errors import UserError


@pytest.fixture
def flow(tmp_path):
    path = tmp_path / "flow.csv"
    path.write_text(
        "Zeit;Q\n13.01.2020 01:00+01:00;1,5\n13.01.2020 02:00+01:00;-999\n"
        "13.01.2020 03:00+01:00;Ice\n13.01.2020 05:00+01:00;4\n"
    )
    return str(path)


def test_it_says_what_it_found(flow, capsys):
    main([flow])
    found = {line[:13].strip(): line[13:] for line in capsys.readouterr().out.splitlines()}
    assert found["format"] == "text with semicolons, utf-8"
    assert found["time column"] == "Zeit (day first)"
    assert found["zone"].startswith("+01:00")
    assert found["step"] == "1h"
    assert found["span"] == "2020-01-13 00:00:00 to 2020-01-13 04:00:00"
    assert found["gaps"].startswith("1, of 3 steps")
    assert found["missing"] == "Ice (1), -999 (1)"
    assert found["range"].startswith("1.5 to 4")


def test_csv_prints_the_series_and_takes_the_settings_of_training(flow, capsys):
    main([f"{flow}:q", "--csv", "data.step=2h", "data.read.missing=[4]"])
    assert capsys.readouterr().out == (
        "time,value\n2020-01-13 00:00:00,1.5\n2020-01-13 02:00:00,\n2020-01-13 04:00:00,\n"
    )


def test_bucket_tips_are_summed(tmp_path, capsys):
    clocks = ["00:01:07", "00:03:50", "00:04:11", "00:09:30", "00:44:02"]
    (tmp_path / "tips.csv").write_text("".join(f"2020-01-13 {clock},0.2\n" for clock in clocks))
    main([str(tmp_path / "tips.csv"), "--csv"])
    assert [line.partition(",")[2] for line in capsys.readouterr().out.splitlines()[1:]] == [
        "0.8",
        "0",
        "0.2",
    ]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("data.read.zon=UTC", "Did you mean 'data.read.zone'"),
        ("data.read.decimal=dot", "data.read.decimal=dot"),
        ("data.read.zone=Mars", "not a zone"),
        ("data.read.missing=[1", "could not parse"),
        ("data.step=0h", "data.step=0h"),
    ],
)
def test_a_bad_setting_is_named(flow, setting, message):
    with pytest.raises(UserError, match=message):
        main([flow, setting])


def test_it_does_not_wait_for_torch(flow):
    program = "import sys, xtreme.cli.inspect as i; i.main(sys.argv[1:]); assert 'torch' not in sys.modules"
    subprocess.run([sys.executable, "-c", program, flow], check=True, capture_output=True)


def test_it_lists_and_draws_flagged_readings(tmp_path, capsys):
    times = pd.date_range("2020-01-01", periods=500, freq="h", name="time")
    flow = pd.Series(5 + np.sin(np.arange(500) / 20), times, name="q $x^$")
    flow.iloc[100], flow.iloc[200:210], flow.iloc[300:400], flow.iloc[-1] = 80, np.nan, 4.5, 70
    flow.to_csv(tmp_path / "flow.csv")
    main([str(tmp_path / "flow.csv"), "--plot", str(tmp_path / "flow.svg")])
    count, spike, stuck, jump, _ = (line[13:] for line in capsys.readouterr().out.splitlines()[-5:])
    assert count == "3"
    assert spike.startswith("2020-01-05 04:00:00: 80 stands alone")
    assert stuck == "2020-01-13 12:00:00 to 2020-01-17 15:00:00: 4.5 does not change for 4.17 days"
    assert jump.startswith("2020-01-21 19:00:00: 70 is the last reading")
    assert all(label in (tmp_path / "flow.svg").read_text() for label in ("gap", "stuck", "flagged reading"))
    with pytest.raises(UserError, match=r"\.png"):
        main([str(tmp_path / "flow.csv"), "--plot", str(tmp_path / "flow.doc")])
