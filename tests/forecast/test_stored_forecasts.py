"""`xtreme verify` on made-up forecasts, against the `scores` package and plain pandas."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scores
import xarray as xr
from scipy.stats import bootstrap, norm

from tests.rivers import river
from xtreme import UserError
from xtreme.cli.main import main
from xtreme.forecast.quantiles import LEVELS
from xtreme.interface.verifying import verify
from xtreme.operations import archive

FLOW = river(2400).flow
HOUR = pd.Timedelta("1h")


def forecasts(flow=FLOW, every=6, leads=range(1, 13), noise=0.2, seed=0, skill=1.0):
    """From persistence, at a `skill` of 0, to the truth; times a lognormal factor for each forecast."""
    issues = flow.index[24:-48:every]
    table = pd.DataFrame({"issued": issues.repeat(len(leads))})
    table["time"] = table.issued + np.tile(leads, len(issues)) * (flow.index[1] - flow.index[0])
    blend = skill * flow[table.time].to_numpy() + (1 - skill) * flow[table.issued].to_numpy()
    factors = np.random.default_rng(seed).lognormal(0, noise, len(issues)).repeat(len(leads))
    return table.assign(value=blend * factors)


def with_quantiles(table, levels=LEVELS):
    return table.assign(**{f"q{level}": table.value * np.exp(0.2 * norm.ppf(level)) for level in levels})


def by_lead(result):
    return pd.DataFrame(result["leads"]).set_index("lead_hours")


def cube(table, column):
    lead = (table.time - table.issued) / HOUR
    return xr.DataArray(table.assign(lead=lead).pivot(index="issued", columns="lead", values=column))


def test_errors_by_lead_time_agree_with_the_scores_package_despite_gaps():
    flow, table = FLOW.mask(np.arange(len(FLOW)) % 97 == 5), with_quantiles(forecasts()).iloc[3:]
    found = by_lead(verify(table.sample(frac=1, random_state=0), target=flow, threshold=9))
    table = table.assign(
        observed=flow[table.time].to_numpy(), last=flow.ffill()[table.issued].to_numpy()
    ).dropna()
    value, observed, last = (cube(table, name) for name in ("value", "observed", "last"))
    rmse, kept = scores.continuous.rmse, {"preserve_dims": ["lead"]}
    weights = np.diff([0, 0.03, 0.075, 0.175, 0.375, 0.625, 0.825, 0.925, 0.97, 1])
    pinballs = [scores.continuous.quantile_score(cube(table, f"q{q}"), observed, q, **kept) for q in LEVELS]
    is_inside = table.observed.between(table["q0.05"], table["q0.95"])
    expected = {
        "mae": scores.continuous.mae(value, observed, **kept),
        "rmse": rmse(value, observed, **kept),
        "bias": scores.continuous.additive_bias(value, observed, **kept),
        "nse": scores.continuous.nse(value, observed, **kept),
        "skill": 1 - rmse(value, observed, **kept) / rmse(last, observed, **kept),
        "crps": 2 * weights @ np.array(pinballs),
        "coverage_90": is_inside.groupby(table.time - table.issued).mean(),
    }
    assert found.index.tolist() == list(range(1, 13))
    for name, values in expected.items():
        assert found[name].to_numpy() == pytest.approx(np.array(values)), name


def test_members_in_columns_or_in_rows_have_the_crps_of_the_scores_package():
    table = forecasts(every=24)
    members = table.pop("value").to_numpy()[:, None] * np.random.default_rng(1).lognormal(
        0, 0.3, (len(table), 7)
    )
    members[::5, 2] = np.nan
    wide = table.join(pd.DataFrame(members).add_prefix("member_"))
    observed = xr.DataArray(FLOW[table.time].to_numpy(), dims="row")
    crps = scores.probability.crps_for_ensemble(xr.DataArray(members, dims=("row", "m")), observed, "m")
    for layout in (wide, wide.melt(["issued", "time"], var_name="member").dropna()):
        result = verify(layout, target=FLOW, threshold=9)
        assert result["crps"] == pytest.approx(float(crps))
        assert result["mae"] == pytest.approx(np.abs(np.nanmean(members, axis=1) - observed.values).mean())


def test_pod_far_and_csi_agree_with_the_scores_package():
    # Events three days apart, each with one forecast that can see it, make an ordinary contingency table.
    came, said = np.random.default_rng(0).random((2, 60)) < 0.5
    flow = pd.Series(1 + np.arange(200) % 2 / 10, pd.date_range("2020", periods=200, freq="D"))
    times = flow.index[5::3][:60]
    flow[times[came]] = 9.0
    table = pd.DataFrame({"issued": times - 24 * HOUR, "time": times, "value": np.where(said, 8.0, 1.0)})
    quiet = table.assign(issued=times, time=times + 24 * HOUR, value=1.0)
    result = verify(pd.concat([table, quiet]), target=flow, threshold=5)
    counts = scores.categorical.BinaryContingencyManager(xr.DataArray(said * 1.0), xr.DataArray(came * 1.0))
    expected = [
        counts.probability_of_detection(),
        counts.false_alarm_ratio(),
        counts.critical_success_index(),
    ]
    assert [result[name] for name in ("pod", "far", "csi")] == pytest.approx([*map(float, expected)])
    assert (result["hits"], result["misses"]) == ((came & said).sum(), (came & ~said).sum())


def test_two_sources_are_compared_on_what_they_share_with_a_paired_interval():
    ours, theirs = forecasts(every=3, noise=0.1), forecasts(every=6, leads=(3, 6), noise=0.3, seed=1)
    result = verify(ours, theirs, target=FLOW, threshold=9)
    both = ours.merge(theirs, on=["issued", "time"])
    errors = both[["value_x", "value_y"]].sub(FLOW[both.time].to_numpy(), axis=0).abs()
    assert [each["mae"] for each in result["sources"]] == pytest.approx(errors.mean().tolist())
    assert [lead["lead_hours"] for lead in result["leads"]] == [3, 6]
    gap, gaps = result["differences"][0], errors.value_x - errors.value_y
    assert (gap["metric"], gap["lead_hours"], gap["difference"]) == ("mae", None, pytest.approx(gaps.mean()))
    blocks = [part.mean() for part in np.array_split(gaps.to_numpy(), 50)]
    expected = bootstrap([blocks], np.mean, method="percentile", rng=0).confidence_interval
    assert [gap["lower"], gap["upper"]] == pytest.approx(expected, abs=0.1 * np.ptp(expected))
    same = verify(theirs, theirs, target=FLOW, threshold=9)["differences"]
    assert {(each["difference"], each["lower"], each["upper"]) for each in same} == {(0, 0, 0)}
    assert {"pod", "far", "csi", "rmse", "rmse_pooled"} < {each["metric"] for each in same}


@pytest.mark.parametrize("skill", [0.0, 0.6, 1.0])
@pytest.mark.parametrize(("hours", "words"), [(0, None), (6, "6 hours late"), (-3, "3 hours early")])
def test_shifted_readings_draw_a_warning_and_timid_forecasts_do_not(skill, hours, words):
    flow = FLOW.rolling(6, min_periods=1).mean()
    result = verify(forecasts(flow, noise=0.02, skill=skill), target=flow.shift(hours, freq="h"), threshold=9)
    assert [words in each for each in result["warnings"]] == [True] if words else not result["warnings"]


def test_the_real_archives_shift_is_found(shared, monkeypatch):
    from benchmarks.official import archive as abrfc

    monkeypatch.setenv("XTREME_DATA_DIR", str(shared / "data"))
    readings, official = abrfc()
    assert not verify(official, target=readings)["warnings"]
    (warning,) = verify(official, target=readings.assign(time=readings.time + 6 * HOUR))["warnings"]
    assert "about 6 hours late" in warning


def test_coarse_forecasts_issued_off_the_grid_keep_their_lead_times_and_the_latest_reading():
    table = forecasts(every=12, leads=(6, 12))
    table["issued"] += pd.Timedelta("150min")
    found = by_lead(verify(table, target=FLOW, threshold=9))
    assert found.index.tolist() == [3.5, 9.5]
    naive = np.abs(FLOW[table.issued.dt.floor("h")].to_numpy() - FLOW[table.time].to_numpy())
    assert found.mae_persistence.tolist() == pytest.approx(naive.reshape(-1, 2).mean(axis=0))


@pytest.mark.parametrize("step", ["D", "MS"])
def test_daily_and_monthly_values_keep_their_dates(step):
    flow = river(200, step).flow
    table = pd.DataFrame(
        {"issued": flow.index[:-1], "time": flow.index[1:] + 9 * HOUR, "value": flow[1:] + 2.0}
    )
    table["issued"] += 9 * HOUR
    (lead,) = verify(table.reset_index(drop=True), target=flow, threshold=9)["leads"]
    assert (lead["count"], lead["bias"]) == (199, pytest.approx(2))


def test_a_warning_whose_horizon_is_not_over_is_no_false_alarm_yet():
    table = forecasts(noise=0)
    last = table.issued.max()
    table.loc[table.issued == last, "value"] = 1000
    counts = [
        verify(table, target=flow, threshold=500)["false_alarms"] for flow in (FLOW, FLOW[: last + HOUR])
    ]
    assert counts == [1, 0]


def test_an_archive_is_verified_by_the_warnings_that_it_issued_or_at_other_levels(tmp_path):
    flows = {"007": FLOW, "brook": river(2400, seed=1).flow / 100}
    table = pd.concat(
        {name: with_quantiles(forecasts(flow, 48)) for name, flow in flows.items()}, names=["series"]
    )
    table = table.reset_index(0).rename(columns={"value": "predicted"})
    table.loc[table.issued < "2020-01-10", [f"q{level}" for level in LEVELS]] = np.nan  # an earlier model's
    peaks = table.groupby(["series", "issued"])[[f"q{level}" for level in LEVELS]].transform("max")
    kept = pd.concat([table, peaks.add_prefix("peak_")], axis=1).assign(peak_tail_shape=0.2, model="m")
    kept = kept.assign(
        level=np.where(kept.series == "007", 6, 0.06), warning_chance=0.5, warning_stands=False
    )
    schema = archive.schema(zoned=False)
    with archive.Archive.locked(tmp_path, False, 10) as opened:
        columns = [
            pa.array(kept[name], from_pandas=True) if name in kept else [None] * len(kept)
            for name in schema.names
        ]
        opened.add(pa.table(columns, names=schema.names).cast(schema))
    target = pd.concat({"7": flows["007"], "brook": flows["brook"]})
    issued, filed = (
        verify(tmp_path, target=target),
        verify(table, target=target, threshold={"7": 6, "brook": 0.06}),
    )
    assert (issued["hits"], issued["floods"]) == (0, filed["floods"]) and filed["hits"] > 0
    assert by_lead(issued).to_numpy(float) == pytest.approx(
        by_lead(filed).to_numpy(float), rel=1e-4, abs=1e-6
    )
    assert verify(tmp_path, target=target, warning_chance=0.5)["hits"] == filed["hits"]
    levels = verify(tmp_path, target=target, threshold=[5, 9])["levels"]
    assert [each["hits"] for each in levels] == [
        verify(table, target=target, threshold=x)["hits"] for x in (5, 9)
    ]


def test_the_command_reads_an_agencys_file_and_its_names_stay_text(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    FLOW.tz_localize("UTC").to_csv("flow.csv")
    plain = with_quantiles(forecasts(every=12), (0.1, 0.5, 0.9)).drop(columns="value")
    plain.to_csv("plain.csv", index=False)
    agency = plain.assign(
        **{
            name: plain[name].dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
            for name in plain.columns[:2]
        }
    )
    agency.columns = ["Reference time", "Valid time", "P10", "P50", "P90"]
    agency.assign(Station="<b>").to_csv("&lt;.csv", sep=";", decimal=",", index=False)
    with pytest.raises(SystemExit, match=r"those of plain\.csv have none"):
        main(["verify", "plain.csv", "data.target=flow.csv"])
    capsys.readouterr()
    main(
        [
            "verify",
            "&lt;.csv",
            "plain.csv",
            "data.target=flow.csv",
            "data.read.zone=UTC",
            "threshold=9",
            "--json",
        ]
    )
    result = json.loads(capsys.readouterr().out)
    first, second = result["sources"]
    assert first["leads"] == second["leads"] == result["leads"] and 0.7 < first["coverage_80"] < 0.9
    page = (tmp_path / result["page"]).read_text(encoding="utf-8")
    assert "do not differ significantly" in page and "&amp;lt;.csv" in page


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.drop(columns="issued"), "needs a column 'issued'"),
        (lambda table: table.rename(columns={"value": "a"}).assign(b=1.5), "several columns of forecasts"),
        (lambda table: pd.concat([table, table.assign(value=0.0)]), "and another value"),
        (lambda table: table.assign(time=table.time + 9000 * HOUR), "no forecast has a reading"),
        (lambda table: table.assign(time=table.time + HOUR / 2), "between the readings"),
        (lambda table: table.assign(site=table.index % 2), "the readings have no ids"),
        (
            lambda table: table.assign(time=table.time.mask(table.index == 5, pd.Timestamp("2200"))),
            "mistyped date",
        ),
    ],
)
def test_a_mistake_is_named(change, message):
    with pytest.raises(UserError, match=message):
        verify(change(forecasts(every=48)), target=FLOW)


def test_forecasts_in_another_unit_draw_a_warning():
    (warning,) = verify(forecasts(noise=0).eval("value = value * 35.3"), target=FLOW, threshold=9)["warnings"]
    assert "35 times the readings" in warning


def test_verifying_needs_no_torch():
    check = "import sys, xtreme; xtreme.verify; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0
