import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import genextreme, genpareto, gumbel_r, lmoment

from xtreme.cli.frequency import main
from xtreme.errors import UserError
from xtreme.return_levels.interface import frequency

PEAKS = pd.Series(
    genextreme.rvs(-0.1, 100, 30, size=60, random_state=3).round(1), range(1951, 2011), name="flow"
)
DATED = PEAKS.set_axis(pd.to_datetime([f"{year}-04-01" for year in PEAKS.index]))


def lines(header, row):
    return header + "".join(
        row.format(year=year, before=year - 1, peak=peak) + "\n" for year, peak in PEAKS.items()
    )


def daily():
    flow = pd.Series(np.random.default_rng(0).random(21_915), pd.date_range("1951-01-01", "2010-12-31"))
    flow[DATED.index] = DATED
    return flow


@pytest.mark.parametrize(
    "content",
    [
        lines("year,flow\n", "{year},{peak}"),
        lines("", "{year}\t{peak}"),
        lines("Annual peaks\n\nJahr;HQ\n", "{year};{peak}").replace(".", ",") + "Mittel;120,0\n",
        lines("Water year,flow\n", "{before}/{year},{peak}"),
        lines("station,WY,date,flow\n", "1134500,{year},{before}-11-05,{peak}"),
        lines("date,flow\n", "{year}-04-01,{peak}"),
        lines("year,flow\n1949,-999\n1950,\n", "{year},{peak}") + f"2010,{PEAKS[2010]}\n",
        lines("year,flow\n-,m3/s\n1950,n/a\n", "{year},{peak}"),
        PEAKS[::-1].rename_axis("year").reset_index().to_csv(),
        daily().to_frame("flow").assign(year=lambda frame: frame.index.year).rename_axis("date").to_csv(),
    ],
    ids=["plain", "bare", "german", "spans", "dated years", "dates", "gaps", "units", "numbered", "daily"],
)
def test_every_form_of_file_gives_the_same_peaks(saved, content):
    column = ":flow" if content.startswith("date,flow,year") else ""
    assert frequency(saved(content) + column, year_start=1).peaks.to_dict() == PEAKS.to_dict()


@pytest.mark.parametrize(
    "series",
    [
        PEAKS.to_numpy(),
        [*PEAKS, np.nan],
        PEAKS.to_frame(),
        PEAKS.rename(str),
        DATED,
        DATED.to_period("Y"),
        DATED.tz_localize("Asia/Tokyo"),
        daily(),
    ],
)
def test_every_form_of_series_gives_the_same_peaks(series):
    assert frequency(series).peaks.tolist() == PEAKS.tolist()


def test_codes_for_missing_values_count_in_a_series_as_in_a_file():
    coded = PEAKS.mask(PEAKS.index.isin([1960, 1970]), 9999)
    for series in (coded, coded.to_numpy(), coded.set_axis(DATED.index)):
        assert frequency(series, "lp3").peaks.tolist() == PEAKS.drop([1960, 1970]).tolist()


def test_a_list_of_floods_merges_only_those_within_three_days():
    starts = pd.to_datetime([f"{year}-01-10" for year in PEAKS.index])
    floods = pd.concat(PEAKS.set_axis(starts + pd.Timedelta(days=days)) - days for days in (0, 2, 12, 40, 90))
    assert len(frequency(floods.sort_index() + 100, threshold=1).peaks) == 4 * len(PEAKS)


def test_periods_and_confidence_reach_the_table(saved, tmp_path, capsys):
    name, table = saved(lines("year,flow\n", "{year},{peak}")), tmp_path / "table.csv"
    flags = ["--distribution", "gumbel", "--periods", "1.5,1000", "--confidence", "80", "--years", "1961-"]
    main([name, *flags, "--csv", str(table), "--output", str(tmp_path / "page.html")])
    assert "80% from" in capsys.readouterr().out
    written, wider = pd.read_csv(table), frequency(PEAKS.loc[1961:], "gumbel", periods=[1.5, 1000]).levels
    assert written.aep.tolist() == pytest.approx([2 / 3, 0.001])
    assert written.level.tolist() == pytest.approx(
        gumbel_r.isf([2 / 3, 0.001], *gumbel_r.fit(PEAKS.loc[1961:]))
    )
    widths = (written.upper - written.lower) / (wider.upper - wider.lower)
    assert widths.tolist() == pytest.approx([1.2816 / 1.96] * 2, abs=0.02)
    with pytest.raises(UserError, match="overwrite an input"):
        main([name, "--csv", name])


def test_a_comparison_holds_each_fit_as_it_is_alone(tmp_path):
    skew = {"regional_skew": 0.1, "regional_skew_mse": 0.3}
    fits = frequency(PEAKS, "gev,gumbel,lp3", "l_moments", periods=[100], **skew)
    assert fits.levels.distribution.tolist() == ["gev", "gumbel", "lp3"]
    assert fits["lp3"].to_dict() == frequency(PEAKS, periods=[100], **skew).to_dict()
    scale = lmoment(PEAKS, 2) / np.log(2)
    assert fits["gumbel"].parameters == pytest.approx(
        {"location": PEAKS.mean() - 0.5772157 * scale, "scale": scale}
    )


def test_threshold_diagnostics_refit_at_each_threshold():
    result = frequency(daily(), threshold=90)
    row = result.threshold_diagnostics().iloc[3]
    excess = PEAKS[row.threshold < PEAKS] - row.threshold
    assert row.threshold < 90 and row.mean_excess == pytest.approx(excess.mean())
    assert row["shape"] == pytest.approx(genpareto.fit(excess, floc=0)[0], abs=1e-3)


def test_a_calendar_year_may_hold_two_peaks():
    moved = DATED.rename({pd.Timestamp("1961-04-01"): pd.Timestamp("1960-12-20")})
    assert frequency(moved).peaks.tolist() == PEAKS.tolist()


def test_a_usgs_peak_file_is_read_by_water_year_and_by_its_codes(saved):
    header = "# USGS\nagency_cd\tsite_no\tpeak_dt\tpeak_va\tpeak_cd\tgage_ht\n5s\t15s\t10d\t8s\t33s\t8s\n"
    early = [
        ("1890-00-00", 900, "7,Bm"),
        ("1947-00-00", 0, "Bm"),
        ("1948-03-00", "", ""),
        ("1949-05-01", 80, "4,6"),
    ]
    header += "".join(f"USGS\t01\t{date}\t{peak}\t{code}\t3.1\n" for date, peak, code in early)
    result = frequency(saved(lines(header, "USGS\t01\t{before}-10-01\t{peak}\t\t3.1")), "lp3")
    assert result.peaks.to_dict() == {1947: 0, 1949: 80, **PEAKS}
    assert result.left_out == {1890: "a historic peak (900)", 1948: "no value", 1950: "no value"}
    assert "regulated" in result.warnings[0] and "Historic" in result.warnings[1]
    with pytest.raises(UserError, match="none of the 2 sites"):
        frequency(saved(header + "USGS\t02\t1950-01-01\t5\t\t3.1\n"))


def test_a_trend_is_said_and_can_be_fitted():
    rising = PEAKS + 2 * (PEAKS.index - 1951)
    assert "they rise" in frequency(rising).warnings[0]
    first, last = (frequency(rising, trend=True, year=year) for year in (1951, None))
    assert last.parameters["trend"] == pytest.approx(2, abs=0.4)
    assert (last.levels.level - first.levels.level).tolist() == pytest.approx(
        [59 * last.parameters["trend"]] * 9
    )
    assert "not significant" in frequency(PEAKS, trend=True).warnings[0]


def test_a_threshold_that_is_seldom_passed_has_no_short_periods():
    result = frequency(daily(), threshold=PEAKS.nlargest(16).min())
    assert result.levels.period.min() == 5
    assert "only once in 4 years" in result.warnings[-1]


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (PEAKS.iloc[:8], {}, "too few years: the record has 8"),
        (daily()[:"1956"], {"threshold": 0.9}, "too few years"),
        (daily()[lambda flow: flow.index.month < 7], {}, "lower the completeness"),
        ([], {}, "too few years"),
        ([5.0] * 20, {}, "only 1 different"),
        (["high", "low"], {}, "row of numbers"),
        ([*PEAKS, np.inf], {}, "infinite"),
        (np.arange(20_000.0), {}, "at most 10,000"),
        (pd.concat([PEAKS, PEAKS + 1]), {}, "one station"),
        (PEAKS, {"threshold": 100}, "continuous record"),
        (daily(), {"threshold": 1e4}, "no reading lies over"),
        (daily(), {"threshold": PEAKS.nlargest(4).min()}, "too few peaks: 3"),
        (daily(), {"threshold": np.nan}, "finite number"),
        (daily(), {"threshold": 50, "separation": "soon"}, "not a duration"),
        (daily(), {"year_start": 13}, "month from 1 to 12"),
        (PEAKS - 100, {"distribution": "lp3"}, "takes logarithms"),
        (PEAKS, {"distribution": "weibull"}, "not one of gev, gumbel, gpd, lp3"),
        (PEAKS, {"distribution": "gev", "fit": "b17c"}, "does not go with"),
        (PEAKS, {"regional_skew": 0.1}, "Give both"),
        (PEAKS, {"trend": True, "fit": "l_moments"}, "a trend needs"),
        (PEAKS.to_numpy(), {"trend": True}, "the year of each peak"),
        (daily()["2002":"2005"], {"year_start": 10}, "3 maxima of years that begin in October.*--year-start"),
        (PEAKS, {"periods": "1,10"}, "years over 1"),
        (PEAKS, {"periods": "ten"}, "must be a finite number"),
        (PEAKS, {"confidence": 0.05}, "from 0.5 to 0.999"),
        (PEAKS, {"years": "2020-2030"}, "runs from 1951 to 2010"),
        (PEAKS, {"perception": "1900-1950"}, "like 1890-1929:18000"),
        (PEAKS, {"interval": "1900:500-400"}, "runs backwards"),
        (PEAKS, {"perception": "1900-1950:400", "fit": "l_moments"}, "L-moments cannot"),
        (PEAKS, {"perception": "1900-1950:400", "low": True}, "belong to annual maxima"),
        (PEAKS, {"duration": "3d"}, "needs a continuous record"),
        (daily(), {"duration": "36h"}, "whole number of the record's 1d steps"),
    ],
)
def test_what_cannot_be_answered_is_refused(series, options, message):
    with pytest.raises(UserError, match=message):
        frequency(series, **options)


def test_a_line_without_a_year_is_named(saved):
    with pytest.raises(UserError, match="line 4: '19S3' is not a year"):
        frequency(saved(lines("year,flow\n", "{year},{peak}").replace("1953", "19S3")))


def test_the_command_prints_what_python_gives_and_writes_a_page(saved, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    name = saved(lines("year,<b>$\\flow$\n", "{year},{peak}"))
    main([name, "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert printed["levels"] == frequency(PEAKS).levels.to_dict("records")
    assert [row["period"] for row in printed["levels"] if row["extrapolated"]] == [200, 500]
    page = (tmp_path / printed["page"]).read_text()
    assert page.count("<img") == 3 and "&lt;b&gt;" in page and "<b>" not in page
    with pytest.raises(UserError, match="must name an HTML file"):
        main([name, "--output", name])


@pytest.mark.parametrize(("section", "mark"), [("Data", ","), ("AM Values", ";")])
def test_peaks_in_a_section_of_any_name(saved, section, mark):
    flows = np.random.default_rng(0).gumbel(100, 30, 20).round(1)
    rows = "".join(f"07 Jan {1990 + row}{mark}{flow}{mark}1.2\n" for row, flow in enumerate(flows))
    path = saved(f"[About]\nYear Type,Water Year,Oct\n[END]\n[{section}]\n{rows}[END]\n")
    assert frequency(f"{path}:flow", "lp3").peaks.tolist() == flows.tolist()


def test_a_threshold_below_that_of_a_list_of_floods_draws_a_warning():
    random = np.random.default_rng(0)
    days = pd.to_timedelta(random.integers(5, 200, 60).cumsum(), "D")
    floods = pd.Series(40 + random.exponential(8, 60), pd.Timestamp("1990") + days)
    for threshold in (30, 40):
        warnings = frequency(floods, threshold=threshold, periods=[10]).warnings
        assert ("far above the threshold" in str(warnings)) == (threshold == 30)
