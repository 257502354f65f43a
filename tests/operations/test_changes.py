"""What a scheduled job reports, and when it stays silent."""

import pandas as pd
import pytest

from tests.networks import CALM, END, HOUR, SPREAD, call, network, then
from xtreme import UserError
from xtreme.forecast.predictor import Forecaster
from xtreme.operations.changes import in_words

LEVELS = {"alert": 10, "flood": 20}


def kinds(made):
    return " ".join(f"{change.series} {change.kind}".strip() for change in made.changes)


def test_a_flood_is_reported_as_it_begins_rises_falls_and_ends(tmp_path):
    flows = [5, 11, 12, 21, 19, 20.5, 15, 9.5, 10.5, 6, 5]
    calls = [call(tmp_path, then(*flows[: count + 1]), None, LEVELS) for count in range(len(flows))]
    assert [*map(kinds, calls)] == ["", "begins", "", "rises", "", "", "falls", "", "", "ends", ""]
    first, _, last = (in_words(each.changes, each.issued) for each in (calls[1], calls[2], calls[-2]))
    assert first.startswith("A FLOOD WARNING STANDS.\nA flood warning begins for the alert level (10), which")
    assert last.startswith("No flood warning stands.\nThe flood warning ends.")
    assert in_words(calls[2].changes, calls[2].issued) == ""


@pytest.mark.parametrize(("last", "ends"), [(2.0, 5), (2.4, 7)], ids=["falling", "rising"])
def test_a_probability_that_hovers_at_the_limit_does_not_flicker(tmp_path, last, ends):
    model = Forecaster(SPREAD.model, SPREAD.layout, {"warning": {"chance": 0.2}})
    found = []
    for hours, chance in enumerate([0.18, 0.22, 0.18, 0.22, 0.11, 0.09, 0.18, 0.015]):
        readings = then(2.2, 2.2, 2.2, last).shift(hours, freq="h")
        found.append(
            kinds(call(tmp_path, readings, None, model.peak(readings).quantile(1 - chance)[0], model))
        )
    assert {hours: kind for hours, kind in enumerate(found) if kind} == {1: "begins", ends: "ends"}
    kept = pd.read_parquet(tmp_path).groupby("issued").warning_stands.first()
    assert kept.tolist() == [1 <= hours < ends for hours in range(8)]


def test_a_feed_that_stops_is_reported_once_and_ends_no_warning(tmp_path):
    high = then(5, 11)
    calls = [call(tmp_path, high, high.index[-1] + hours * HOUR) for hours in (0, 1, 2, 3, 10, 30, 31)]
    assert [*map(kinds, calls)] == ["begins", "", "", "stopped", "", "", ""]
    assert calls[3].changes[0].text.endswith("The flood warning has not ended.")
    assert calls[-1].issued.stands is None
    assert kinds(call(tmp_path, then(*[8] * 30, 4, 3, start=high))) == "ends returned"


def test_a_gauge_that_leaves_the_file_is_missed_but_another_jobs_is_not(tmp_path):
    assert (
        kinds(call(tmp_path, network(a=CALM, b=CALM))) == kinds(call(tmp_path, network(x=CALM, y=CALM))) == ""
    )
    later = then(2.1, 2.2, 2.1, 2.2)
    made = call(tmp_path, network(a=later))
    assert (kinds(made), made.issued.stands) == ("b stopped", None)
    assert kinds(call(tmp_path, network(a=later))) == ""
    assert kinds(call(tmp_path, network(a=later, b=later))) == "b returned"


def test_an_outage_of_a_whole_network_takes_a_few_lines(tmp_path):
    made = call(tmp_path, network(**{f"g{number}": CALM for number in range(20)}), END + 3 * HOUR)
    lines = in_words(made.changes, made.issued).splitlines()
    assert len(lines) == 3 and lines[0].startswith("The feed has stopped at 20 gauges")


def test_a_warning_about_the_inputs_is_reported_once(tmp_path):
    calls = [
        call(tmp_path, then(2.1, 2.2 + hours / 100).shift(hours, freq="h"), None, 5000)
        for hours in (0, 1, 50)
    ]
    assert [*map(kinds, calls)] == ["input", "", ""]


def test_a_look_back_changes_nothing_of_today(tmp_path):
    high = then(5, 11)
    assert [kinds(call(tmp_path, high, origin)) for origin in (None, END, None)] == ["begins", "", ""]
    assert pd.read_parquet(tmp_path).issued.nunique() == 2


def test_a_reading_from_the_future_does_not_silence_the_job(tmp_path):
    call(tmp_path, CALM.shift(200 * 365, freq="D"))
    assert kinds(call(tmp_path, then(5, 11), END + 2 * HOUR)) == "begins"


def test_a_damaged_state_repeats_the_warning(tmp_path):
    call(tmp_path, then(5, 11))
    (tmp_path / "_state.json").write_text("{")
    assert kinds(call(tmp_path, then(5, 11))) == "begins"


def test_a_job_that_has_never_worked_fails(tmp_path):
    with pytest.raises(UserError, match="Supply a longer history"):
        call(tmp_path, CALM[-5:])
