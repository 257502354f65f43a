"""Historical floods and codes, in every form in which they come."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearson3

from xtreme.cli.frequency import main
from xtreme.errors import UserError
from xtreme.evt.bulletin17c import Bulletin17CCurve, RegionalSkew
from xtreme.evt.sample import FlowInterval, PerceptionThreshold, Sample
from xtreme.return_levels.interface import frequency

YEARS = np.arange(1971, 2011)
FLOWS = (10 ** pearson3.rvs(0.2, 3, 0.25, size=40, random_state=4)).round()
CODES = {1980: "4", 1985: "2,8", 1990: "6", 1995: "3"}
ROWS = [
    (1910, 9000, "7"),
    *((int(y), int(flow), CODES.get(y, "")) for y, flow in zip(YEARS, FLOWS, strict=True)),
]
WORDS = {
    "7": ["HISTORIC"],
    "4": ["LESSTHAN"],
    "2,8": ["ESTIMATED", "GREATERTHAN"],
    "6": ["REGULATED"],
    "3": ["DAMFAILURE", "ICE"],
}
HISTORY = {"perception": "1900-1970:5000", "interval": "1930:6000-8000"}


def by_hand(regional=None, without=(1995,)):
    kept = ~np.isin(YEARS, without)
    sample = Sample(
        FLOWS[kept],
        YEARS[kept].astype(float),
        sides=((YEARS == 1985).astype(int) - (YEARS == 1980))[kept],
        floods=(FlowInterval(1910, 9000, 9000, True), FlowInterval(1930, 6000, 8000)),
        perception=(PerceptionThreshold(1900, 1970, 5000),),
    )
    return pytest.approx(Bulletin17CCurve(sample, regional).parameters)


def text(header, row):
    return header + "".join(row(year, flow, code) + "\n" for year, flow, code in ROWS)


def water_data():
    return pd.DataFrame(
        {
            "monitoring_location_id": "USGS-01234567",
            "parameter_code": parameter,
            "unit_of_measure": unit,
            "value": value,
            "time": f"{year - 1}-11-05",
            "water_year": year,
            "year": year - 1,
            "month": 11,
            "qualifier": WORDS.get(code) if parameter == "00060" else None,
        }
        for year, flow, code in ROWS
        for parameter, unit, value in (("00065", "ft", round(flow**0.3, 2)), ("00060", "ft^3/s", flow))
    )


BY_YEAR = text("year,flow,peak_cd\n", lambda year, flow, code: f'{year},{flow},"{code}"')
WATSTORE = text(
    "Z01234567                       USGS\nN01234567       Mill Creek near Nowhere\n",
    lambda year, flow, code: (
        f"301234567       {year - 1}1105{flow:7}{code.replace(',', '') + 'Bd':12}   11.90"
    ),
)
LAYOUTS = {
    "by year": BY_YEAR,
    "by date": text("Date;Q;peak_cd\n", lambda year, flow, code: f"25.11.{year - 1};{flow};{code}"),
    "rdb": text(
        "site_no\tpeak_dt\tpeak_va\tpeak_cd\n", lambda y, flow, code: f"01\t{y}-00-00\t{flow}\t{code}"
    ),
    "watstore": WATSTORE,
    "water data": water_data().to_csv(index=False),
    "water data as json": json.dumps(
        {"features": [{"properties": row} for row in json.loads(water_data().to_json(orient="records"))]}
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_codes_count_in_every_layout(saved, layout):
    assert frequency(saved(LAYOUTS[layout]), "lp3", **HISTORY).parameters == by_hand()


def test_codes_count_in_a_frame():
    frame = pd.DataFrame(ROWS, columns=["year", "peak_va", "peak_cd"])
    dated = frame.set_axis(pd.to_datetime(frame.year.astype(str), utc=True).rename("datetime")).drop(
        columns="year"
    )
    for each in (frame, frame.set_index("year"), dated, water_data()):
        assert frequency(each, "lp3", **HISTORY).parameters == by_hand()


def test_stage_is_fitted_only_when_it_is_asked_for(saved):
    assert frequency(saved(LAYOUTS["water data"]) + ":00065", "lp3").peaks.max() < 20
    mixed = water_data().drop(columns=["parameter_code", "time", "year", "month"])
    with pytest.raises(UserError, match="mixes the units"):
        frequency(mixed)


@pytest.mark.parametrize(
    "content",
    [
        "# from the town's records\n1900-1970:5,000\n1930:6000-8000\n",
        "01234567 perception 1900-1970:5000\n01234567 interval 1930:6000-8000\n999999 1900-1970:1\n",
        "site;start;end;threshold;year;lower;upper\n1234567;1900;1970;5000,0;;;\n1234567;;;;1930;6000;8000\n",
        "Start Year\tEnd Year\tLow (ft3/s)\tHigh\tComment\n1900\t1970\t5000\tinf\told\n1930\t\t6000\t8000\t\n",
    ],
)
def test_a_file_of_history(saved, tmp_path, content):
    (history := tmp_path / "history.txt").write_text(content)
    for argument in ("history", "perception"):
        assert frequency(saved(WATSTORE), "lp3", **{argument: history}).parameters == by_hand()


def test_history_in_other_forms(saved):
    table = pd.DataFrame({"from": [1900], "to": [1970], "threshold": [5000.0]})
    for perception, interval in [
        (table, pd.DataFrame({"year": [1930], "min": [6000], "max": [8000]})),
        (table.to_numpy(), (np.int64(1930), 6000.0, 8000)),
        (saved("1900,1970,5000\n", "seen.csv"), saved("1930 6000 8000\n", "floods.txt")),
        ("1900-1949:5,000,1950-1970:5000", HISTORY["interval"]),
    ]:
        assert (
            frequency(saved(WATSTORE), "LP3", perception=perception, interval=interval).parameters
            == by_hand()
        )
    assert "still to come" in str(frequency(saved(WATSTORE), "lp3", perception="1900-2970:5000").warnings)


def test_a_bound_may_be_written_with_its_sign(saved):
    signs = {"4": "<", "2,8": "> "}
    rows = (f"{y},{signs.get(code, '')}{flow},{code * (code not in signs)}\n" for y, flow, code in ROWS)
    assert frequency(saved("year,peak,Peak Code\n" + "".join(rows)), "lp3", **HISTORY).parameters == by_hand()


def test_a_quantity_has_the_same_names_in_every_layout(saved):
    for layout, name in [(WATSTORE, "00060"), (WATSTORE, "flow"), (LAYOUTS["water data"], "discharge")]:
        assert frequency(f"{saved(layout)}:{name}", "lp3", **HISTORY).parameters == by_hand()
    assert frequency(saved(LAYOUTS["water data"]) + ":stage", "lp3").peaks.max() < 20


def test_a_peakfq_specification_brings_its_skew_and_leaves_out_regulated_peaks(saved, tmp_path):
    (history := tmp_path / "study.psf").write_text(
        "I ASCI peaks.txt\nStation 01234567\n PCPT_Thresh 1900 2009 0 1E+20 default\n"
        " PCPT_Thresh 1900 1970 5000 1E+20\n Interval 1930 6000 8000\n PCPT_Thresh 2000 2000 1E+20 1E+20\n"
        " SkewOpt Weighted\n GenSkew -0.3\n SkewSE 0.5\n LOType MGBT\n"
    )
    expected = by_hand(RegionalSkew(-0.3, 0.25), without=(1990, 1995, 2000, 2010))
    assert frequency(saved(WATSTORE), history=history).parameters == expected


def test_a_threshold_over_gauged_years_only_fills_their_gaps(saved):
    """1995 is not below the threshold either: its peak is on record, and is left out."""
    assert (
        frequency(saved(BY_YEAR), "lp3", **HISTORY | {"perception": (1900, 2010, 5000)}).parameters
        == by_hand()
    )


@pytest.mark.parametrize("distribution", ["gev", "lp3"])
def test_a_flood_without_a_threshold_is_not_fitted_and_the_warning_says_what_to_give(saved, distribution):
    result = frequency(saved(BY_YEAR), distribution, interval="1930:6000-8000", periods=[100])
    gauged = frequency(saved(BY_YEAR), distribution, years="1971-", periods=[100])
    assert result.parameters == gauged.parameters and {1910, 1930} <= result.left_out.keys()
    assert any("--perception 1910-1970:6000" in warning for warning in result.warnings)


def test_a_threshold_that_the_gauged_floods_contradict_draws_a_warning():
    for threshold, expected in ((5, True), (5000, False)):
        warnings = frequency(pd.Series(FLOWS, YEARS), "lp3", perception=(1900, 1970, threshold)).warnings
        assert any("Check the threshold" in warning for warning in warnings) == expected


def test_an_early_flood_without_a_code_draws_a_warning():
    peaks = pd.Series([9000, *FLOWS], [1910, *YEARS])
    assert any("--perception 1910-1970:9000" in warning for warning in frequency(peaks, "lp3").warnings)


def test_a_manual_threshold_censors_low_outliers_in_any_distribution():
    peaks, limit = pd.Series(FLOWS, YEARS), 700
    for distribution in ("gev", "lp3"):
        fitted, lowered = (
            frequency(each, distribution, low_outlier_threshold=limit, periods=[100])
            for each in (peaks, peaks.mask(peaks < limit, peaks / 9))
        )
        assert fitted.parameters["low_outliers"] == (limit > FLOWS).sum()
        assert fitted.levels.level[0] == pytest.approx(lowered.levels.level[0], rel=1e-4)


def test_the_command_takes_the_same_history_and_titles_its_page_by_the_site(saved, tmp_path, capsys):
    flags = [
        "--perception",
        "1900-1949:5000",
        "--perception",
        "1950-1970:5000",
        "--interval",
        "1930:6000-8000",
    ]
    page = tmp_path / "page.html"
    main([saved(WATSTORE), "--fit", "b17c", *flags, "--exclude-regulated", "--json", "--output", str(page)])
    printed = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert printed["parameters"] == by_hand(without=(1990, 1995))
    assert printed["years_with_history"] == 109
    assert (
        "<title>01234567 Mill Creek near Nowhere" in page.read_text()
        and str(tmp_path) not in page.read_text()
    )


def test_a_winfap_file_is_read_from_its_section_without_the_rejected_years(saved):
    head = "[STATION NUMBER]\n1\n[END]\n[AM Details]\nYear Type,Water Year,Oct\n[END]\n"
    head += "[AM Rejected]\n1980,1981\n[END]\n[AM Values]\n"
    rows = "".join(f"05 Nov {year - 1},  {flow},  2.5\n" for year, flow in zip(YEARS, FLOWS, strict=True))
    peaks = frequency(saved(f"{head}{rows}[END]\n"), "lp3").peaks
    assert peaks.to_dict() == pd.Series(FLOWS, YEARS).drop([1981, 1982]).to_dict()
