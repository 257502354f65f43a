"""Several warning levels at a gauge, and the chart that shows them."""

import numpy as np
import pandas as pd
import pytest

from tests.networks import CALM, END, HOUR, PERSISTENCE, SPREAD, issue, network, then
from xtreme import UserError
from xtreme.forecast.inference.chart import forecast_figure
from xtreme.forecast.inference.messages import in_values, in_words
from xtreme.forecast.predictor import Forecaster

HIGH = then(3, 5, 8, 12)


def test_each_level_has_its_probability_and_the_released_keys_speak_of_the_lowest():
    peak = SPREAD.peak(HIGH)
    levels = {"severe": peak.quantile(0.95)[0], "alert": 10, "flood": peak.quantile(0.75)[0]}
    row = SPREAD.warning(HIGH, threshold=levels, warning_chance=0.2).iloc[0]
    found = pd.DataFrame(row.levels)
    assert found.name.tolist() == ["alert", "flood", "severe"]
    assert found.chance[1:].tolist() == pytest.approx([0.25, 0.05])
    assert (found.warning_stands.tolist(), found.reached.tolist()) == (
        [True, True, False],
        [True, False, False],
    )
    assert (row.state, row.level, row.chance) == ("flood", 10, found.chance[0])
    table = SPREAD.predict(HIGH, threshold=levels)
    assert (table.peak_chance[0], table.peak_chance_severe[0]) == pytest.approx((row.chance, 0.05))


def test_a_river_at_a_level_is_in_its_state_whatever_the_probability():
    assert SPREAD.warning(HIGH, threshold=[12, 100], warning_chance=0.99).state[0] == "12"
    assert "The river has reached the threshold of 12." in in_words(issue(HIGH, None, [12, 100], SPREAD)[0])


@pytest.mark.parametrize("form", ["file", "frame", "mapping"])
def test_named_levels_by_gauge(tmp_path, form):
    (path := tmp_path / "levels.csv").write_text("site,alert,flood,severe\na,5,10,15\nb,,,11\nc,4,5,\n")
    mapping = {
        "a": {"alert": 5, "flood": 10, "severe": 15},
        "b": {"severe": 11},
        "c": {"alert": 4, "flood": 5},
    }
    threshold = {"file": path, "frame": pd.read_csv(path), "mapping": mapping}[form]
    issued, _ = issue(network(c=then(2, 2, 2, 2.1), a=HIGH, b=HIGH), None, threshold)
    assert [(each.name, each.state) for each in issued.by_danger()] == [
        ("b", "severe"),
        ("a", "flood"),
        ("c", "normal"),
    ]
    assert [each["level"] for each in in_values(issued)["gauges"]] == [4, 5, 11]


@pytest.mark.parametrize(
    "threshold", [[], [20, "high"], [20, None], [20, np.inf], [True], {"alert": [[1]]}, [*range(30)]]
)
def test_levels_that_are_no_numbers_are_refused(threshold):
    with pytest.raises(UserError, match="threshold"):
        PERSISTENCE.warning(CALM, threshold=threshold)


@pytest.mark.parametrize(
    ("datum", "threshold", "words"),
    [(0, 12 * 35.3, "far beyond"), (400, 412 * 3.28, "far beyond"), (0, {"alert": 9, "flood": 5}, "swapped")],
)
def test_doubtful_levels_draw_a_warning(datum, threshold, words):
    readings = then(3, 4).assign(flow=lambda frame: frame.flow + datum)
    assert words in PERSISTENCE.warning(readings, threshold=threshold).attrs["warnings"][0]
    assert PERSISTENCE.warning(readings, threshold=[datum + 30, datum + 200]).attrs["warnings"] == []


def test_the_chart_shows_the_warning_its_probability_the_rain_to_come_and_its_whole_bands():
    from matplotlib import pyplot

    model = Forecaster(SPREAD.model, SPREAD.layout, {"rain_forecast": "file", "warning": {"chance": 0.3}})
    rain = pd.Series(2.0, pd.date_range(END + HOUR, periods=24, freq="h"))
    forecast = model.predict(CALM, threshold=model.peak(CALM).quantile(0.6)[0], rain_forecast=rain)
    axis = forecast.plot()
    assert axis.figure.get_suptitle().startswith("A FLOOD WARNING STANDS")
    assert axis.texts[0].get_text().endswith("probability 40%")
    assert "rain to come (48 in all)" in [each.get_text() for each in axis.figure.legends[0].texts]
    assert axis.get_ylim()[0] <= forecast["q0.01"].min() and axis.get_ylim()[1] >= forecast["q0.99"].max()
    pyplot.close("all")


def test_a_far_tail_is_compressed_and_not_cut_off():
    issued, _ = issue(HIGH, None, 10, SPREAD)
    issued.gauges[0].quantiles[:, -1] = 900
    axis = forecast_figure(issued).axes[0]
    assert axis.get_yscale() == "asinh" and axis.get_ylim()[1] >= 900
