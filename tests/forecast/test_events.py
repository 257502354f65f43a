"""Series are drawn as text, with a level of 1 and a horizon of 3: `.` is low, `#` high and `?` missing.

Below each, `-` is a forecast without a warning, and `W` one with.
"""

import re
from math import isnan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from xtreme.forecast.verification.events import Events


def events_of(river, forecasts, every=1):
    """A `|` in both parts one gauge from the next."""
    starts = np.cumsum([0, *map(len, river.split("|"))])[:-1]
    river, forecasts = (np.array(list(text.replace("|", ""))) for text in (river, forecasts))
    origins = np.flatnonzero(forecasts != " ")
    return Events(river == "#", starts, origins, 3, every), forecasts[origins] == "W"


def counts(river, forecasts, every=1):
    """Floods, caught, false alarms, and the hours of warning at a step of 2 hours."""
    events, warnings = events_of(river, forecasts, every)
    figures = events.outcome(warnings).figures(step_hours=2)
    hours = None if isnan(figures["warning_hours"]) else figures["warning_hours"]
    return figures["floods"], figures["floods_caught"], figures["false_alarms"], hours


# fmt: off
CASES = {
    "a flood needs a whole horizon below the level": (
        "...#..#...#...",
        "-----------", (2, 0, 0, None)),
    "a warning a whole horizon ahead catches it": (
        ".....#....",
        "--W----", (1, 1, 0, 6)),
    "one step earlier it is a false alarm": (
        ".....#....",
        "-W-----", (1, 0, 1, None)),
    "at the flood's first reading it is too late": (
        ".....##....",
        "-----WW-", (1, 0, 1, None)),
    "a long warning is one, and its lead is at most the horizon": (
        "......#.......",
        "WWWWWWWWW--", (1, 1, 0, 6)),
    "the lead time counts from the start of the unbroken warning": (
        ".....#....",
        "--W-W--", (1, 1, 0, 2)),
    "consecutive origins make one false alarm": (
        "...........",
        "WWW-WW-W", (0, 0, 3, None)),
    "one warning catches two floods, and the median is of those caught": (
        "....#...#....#...",
        "---WWWW-------", (3, 2, 0, 4)),
    "a record that begins high begins with no flood": (
        "..#.....",
        "W----", (0, 0, 1, None)),
    "a flood before the first forecast is not the period's": (
        "...##.....#...",
        "    -------", (1, 0, 0, None)),
    "a flood at the last reading counts": (
        ".......#",
        "----W", (1, 1, 0, 6)),
    "a flood that no forecast covered is not counted": (
        "......???#.......",
        "---      -----", (0, 0, 0, None)),
    "a gap does not split a flood, and parts two warnings": (
        "....#??#......",
        "WW     WW--", (1, 1, 1, 6)),
    "a missing reading is not above the level": (
        "...#.?.#...",
        "--   W--", (2, 1, 0, 4)),
    "a gauge neither continues nor ends another's flood": (
        "......#|#......|...#...",
        "---W   |WW--   |-W--", (2, 2, 1, 5)),
    "a gauge's first readings have no horizon before them": (
        "......|.#....",
        "---   |W--", (0, 0, 1, None)),
}
# fmt: on


@pytest.mark.parametrize("name", CASES)
def test_counts_by_hand(name):
    river, forecasts, expected = CASES[name]
    assert counts(river, forecasts) == expected


def test_origins_some_steps_apart_are_consecutive_until_one_is_dropped():
    assert counts("..............", "W W W   W -", every=2) == (0, 0, 2, None)


def test_warnings_at_two_gauges_are_two_however_far_apart_origins_are():
    assert counts("....|....", "W   |W", every=5)[2] == 2


def test_a_warning_raised_in_a_flood_is_told_from_one_on_a_dry_day():
    events, warnings = events_of("...###..........", "----W-----W--")
    outcome = events.outcome(warnings)
    assert (outcome.false_alarms, outcome.false_alarms_in_flood) == (2, 1)


def test_a_warning_that_never_ends_does_not_do_best():
    events, _ = events_of("." * 30 + "#" + "." * 30, "-" * 58)
    chances = np.full(58, 0.02)
    chances[[10, 29]] = 0.12
    assert events.outcome(chances >= 0.01).false_alarms == 0
    assert events.outcome(chances >= 0.1).success == 1 / 2
    assert events.best_chance(chances) == 0.07  # of 3%, 5%, 7% and 10%, which do alike
    chances[29] = 0
    assert events.best_chance(chances * (chances > 0.1)) is None


@given(st.lists(st.tuples(st.sampled_from("....#"), st.sampled_from("--W ")), min_size=8, max_size=40))
def test_counts_agree_with_a_walk_through_the_definitions(steps):
    river, forecasts = map("".join, zip(*steps, strict=True))
    forecasts = "-" + forecasts[1:-3]
    onsets = [row for row in range(3, len(river)) if river[row - 3 : row + 1] == "...#"]
    before = [forecasts[row - 3 : row].ljust(3) for row in onsets]
    leads = [3 - re.search("W+[^W]*$", text).start() for text in before if "W" in text]
    false, useful = 0, False
    for row, mark in enumerate(forecasts):
        useful = mark == "W" and (useful or any(0 < onset - row <= 3 for onset in onsets))
        false += mark == "W" and forecasts[row + 1 : row + 2] != "W" and not useful
    hours = 2 * np.median(leads) if leads else None
    assert counts(river, forecasts) == (sum(text != "   " for text in before), len(leads), false, hours)
