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
            ["limit of 0.95", "far beyond", "12 peaks are 0", "has cut"],
        ),
        (
            "caniapiscau-1963-1972.csv",
            {"fit": "likelihood"},
            ["limit of -0.95", "has cut", "record is short"],
        ),
        ("fremantle.csv", {}, ["have a trend", "not from SOI"]),
        ("port-pirie.csv", {}, []),
    ],
)
def test_what_is_wrong_is_said(shared, name, options, words):
    warnings = frequency(f"{shared}/frequency/{name}", **options).warnings
    assert len(warnings) == len(words)
    assert all(word in warning for word, warning in zip(words, warnings, strict=True))


AMERICAN = {
    "perception": ["1-1301:599000", "1302-1847:399000", "1848-1904:261000", "1905-2000:150000"],
    "interval": [
        "650:600000-850000",
        "1862:262000-300000",
        *((year, 4e5, 5.5e5) for year in (1437, 1574, 1711)),
    ],
}
ARKANSAS = {
    "perception": ["1165-1858:150000", "1859-1892:40000", "1893-1894:19900", "1977-2004:20000"],
    "interval": {1864: (41000, 60000), 1893: (20000, 25000), 1894: (35000, 40000), 1921: (80000, 103000)},
}
BACK_CREEK = {"perception": ["1932-1938:21000", "1976-1992:21000", "1999-2003:21000"]}


@pytest.mark.parametrize(
    ("name", "options", "moments"),
    [
        ("3-back-creek", BACK_CREEK, (3.759834, 0.243406, 0.144443)),
        ("4-arkansas", ARKANSAS, (3.885777, 0.245921, 0.81785)),
        ("5-bear-creek", {"low_outlier_threshold": 1200}, (3.278686, 0.233135, -0.925407)),
        ("6-santa-cruz", {"perception": "1927-1948:12000"}, (3.069107, 0.489821, -0.462279)),
        ("7-american", AMERICAN, (4.653457, 0.376721, -0.101163)),
    ],
)
def test_the_bulletins_examples_with_historical_information(shared, name, options, moments):
    result = frequency(f"{shared}/frequency/historical/b17c-{name}.rdb.txt", "lp3", **options)
    fitted = result.parameters
    assert not any("threshold" in warning for warning in result.warnings)
    assert (fitted["mean"], fitted["deviation"], fitted["skew"]) == pytest.approx(moments, abs=2e-5)


@pytest.mark.parametrize(
    ("site", "skew", "error", "perception", "levels"),
    [
        ("03606500", -0.5, 0.3025, "1890-1929:18000", (22_959, 17_903, 32_591)),
        ("06324500", -0.0053, 0.4096, ["1878-1928:100000", "1973-1974:33000"], (39_875,)),
        ("06177720", -0.3785522, 0.4096, "1972-1973:103", (3020,)),
        ("06177820", -0.397702, 0.4096, None, (269.1,)),
        ("06328100", -0.3889, 0.4096, None, (705.2,)),
    ],
)
def test_peakfqs_weighted_skew(shared, site, skew, error, perception, levels):
    name = f"{shared}/frequency/historical/{site}.rdb.txt"
    result = frequency(
        name, regional_skew=skew, regional_skew_mse=error, perception=perception, confidence=0.9
    )
    row = result.at([100]).iloc[0]
    assert row.level == pytest.approx(levels[0], rel=1e-3)
    assert (row.level, row.lower, row.upper)[: len(levels)] == pytest.approx(levels, rel=0.007)


@pytest.mark.parametrize("layout", ["-waterdata-layout.csv", "-waterdata-layout.json:00060"])
def test_the_water_data_service_gives_what_the_peak_file_gives(shared, layout):
    new, old = (
        frequency(f"{shared}/frequency/historical/01594440{end}", "lp3") for end in (layout, ".rdb.txt")
    )
    assert new.levels.equals(old.levels) and new.warnings == old.warnings
    # As in flowfreq, the peak of "greater than 1,510" is no low outlier. Taken as exact, it would be, and give 6,230.
    assert new.levels.level[0] == pytest.approx(6446, abs=1)


def test_an_interval_runs_past_the_limit_on_the_shape(shared):
    levels = frequency(f"{shared}/frequency/historical/arr-wimmera-glynwylin.csv").levels
    assert levels.upper[levels.period == 100].item() == pytest.approx(20_579, rel=2e-3)
