import pandas as pd
import pytest

from xtreme.cli.example import main
from xtreme.errors import UserError


def test_the_example_ends_as_a_flood_rises_and_spares_a_users_file(tmp_path, capsys):
    main([str(tmp_path)])
    assert "simulated" in capsys.readouterr().out
    flow, ahead = (pd.read_csv(tmp_path / name) for name in ("flow.csv", "rain-forecast.csv"))
    assert flow.discharge.iloc[-2] < flow.discharge.iloc[-1] < 80 < flow.discharge.max()
    assert pd.Timestamp(ahead.time.iloc[-1]) - pd.Timestamp(flow.time.iloc[-1]) == pd.Timedelta(days=3)
    last = pd.read_csv(tmp_path / "network.csv").groupby("site").last()
    flood = pd.read_csv(tmp_path / "thresholds.csv", index_col="site").flood[last.index]
    assert list(last.index[last.flow > flood]) == ["high-ford"]

    (tmp_path / "flow.csv").unlink()
    (tmp_path / "peaks.csv").write_text("mine")
    with pytest.raises(UserError, match=r"peaks\.csv exists"):
        main([str(tmp_path)])
    assert (tmp_path / "peaks.csv").read_text() == "mine"
    assert not (tmp_path / "flow.csv").exists()
