"""Public records, against the answers of R's extRemes, evd and lmom, and of Bulletin 17C."""

import pytest

from xtreme.return_levels.interface import frequency

LP3 = {"distribution": "lp3"}


@pytest.mark.parametrize(
    ("name", "options", "level", "tolerance", "interval"),
    [
        ("port-pirie.csv", {}, 4.688, 2e-4, (4.490, 5.261)),
        ("port-pirie.csv", {"fit": "l_moments"}, 4.706, 2e-4, None),
        ("fremantle.csv:SeaLevel", {}, 1.893, 3e-4, (1.834, 2.022)),
        ("fremantle.csv:SeaLevel", {"trend": True}, 2.004, 3e-4, None),
        ("fremantle.csv:SeaLevel", {"trend": True, "year": 1897}, 1.817, 3e-4, None),
        ("england-daily-rain.csv", {"threshold": 30}, 106.3, 1e-3, (80.9, 185.0)),
        ("england-daily-rain.csv", {"threshold": 30, "separation": "2d"}, 107.1, 1e-3, None),
        ("battery-annual-maxima.csv", {}, 2.6706, 1e-4, (2.220, 3.799)),
        ("moose-river-1947-2014.csv", {}, 5150, 2e-4, (4090, 8433)),
        ("moose-river-1947-2014.csv", LP3, 4957, 5e-4, None),
        ("moose-river-1947-2014.csv", {"regional_skew": 0.44, "regional_skew_mse": 0.078}, 4984, 5e-4, None),
        ("moose-river-peaks.rdb.txt", LP3, 5120, 2e-4, None),
        ("orestimba-creek-1932-2013.csv", LP3, 13_824, 2e-4, (9813, 27_728)),
        ("orestimba-creek-1932-2013.csv", {}, 14_042, 2e-4, None),
        ("orestimba-creek-peaks.rdb.txt", LP3, 12_354, 0.01, None),
        ("caniapiscau-1963-1972.csv", {}, 11_142, 1e-4, None),
        ("caniapiscau-1963-1972.csv", {"year_start": 10}, 10_778, 1e-4, None),
        ("caniapiscau-1963-1980.csv", {"fit": "likelihood"}, 14_075, 1e-3, None),
    ],
)
def test_the_100_year_level(shared, name, options, level, tolerance, interval):
    row = frequency(f"{shared}/frequency/{name}", **options).at([100]).iloc[0]
    assert row.level == pytest.approx(level, rel=tolerance)
    assert interval is None or (row.lower, row.upper) == pytest.approx(interval, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        (
            "orestimba-creek-1932-2013.csv",
            {"fit": "likelihood"},
            ["limit of 0.95", "far beyond", "12 peaks are 0"],
        ),
        ("caniapiscau-1963-1972.csv", {"fit": "likelihood"}, ["limit of -0.95", "record is short"]),
        ("fremantle.csv", {}, ["have a trend", "not from SOI"]),
        ("port-pirie.csv", {}, []),
    ],
)
def test_what_is_wrong_is_said(shared, name, options, words):
    warnings = frequency(f"{shared}/frequency/{name}", **options).warnings
    assert len(warnings) == len(words)
    assert all(word in warning for word, warning in zip(words, warnings, strict=True))
