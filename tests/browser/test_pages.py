import json
import re

import pandas as pd
import pytest

from tests.rivers import river
from tests.workspace import Workspace

PHONE = 360
AWKWARD = "</script><script>alert(1)</script>"


@pytest.fixture(scope="module")
def workspace(browser, tmp_path_factory):
    """A sweep of two forecasters on two gauges, which are named to break a page."""
    workspace = Workspace(tmp_path_factory.mktemp("pages"))
    gauges = {"upper": river(), AWKWARD: river(seed=1) * [50, 1]}
    pd.concat(gauges, names=["id"]).to_csv(workspace.path / "gauge.csv")
    sweep = ["-m", "model=crest,persistence", "hydra.sweep.dir=sweep", "hydra.sweep.subdir=${hydra.job.num}"]
    workspace.train(*sweep, "data.series=id", "data.unit=l/s").succeeds()
    return workspace


def fits_its_window(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def view_of(page):
    return pd.to_datetime(page.locator("#chart").get_attribute("data-view").split())


def test_a_report_opens_with_its_verdict_and_fits_a_phone(workspace, visit):
    page = visit((workspace.path / "sweep/1/report.html").as_uri(), PHONE)
    page.wait_for_selector("#chart[data-view]")
    headings = page.locator("h2").all_inner_texts()
    assert "useless" in headings[0] and headings[-1] == "Test figures, in l/s"
    assert {"The largest floods", "Error by lead time", "Hits against false alarms", "The gauges"} < {
        *headings
    }
    assert all(page.locator("#figures .note").all_inner_texts())
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert fits_its_window(page)
    before = page.inner_text("#readout")
    page.locator("#chart").tap(position={"x": 60, "y": 100})
    assert page.inner_text("#readout") != before


def test_the_reader_can_zoom_and_see_the_forecast_of_any_origin(workspace, visit):
    run = workspace.path / "sweep/0"
    page, peaks = visit((run / "report.html").as_uri()), pd.read_parquet(run / "peaks.parquet")
    page.wait_for_selector("#chart[data-view]")
    assert sorted(page.locator("#series option").all_text_contents()) == [AWKWARD, "upper"]
    for series, forecasts in peaks.groupby("series"):
        page.evaluate("delete document.getElementById('chart').dataset.view")
        page.select_option("#series", label=series)
        page.wait_for_selector("#chart[data-view]")
        for _, forecast in forecasts.iloc[[0, forecasts.chance.argmax(), -1]].iterrows():
            page.fill("#origin", f"{forecast.origin:%Y-%m-%dT%H:%M}")
            words = page.inner_text("#readout").replace(",", "")
            assert f"Issued {forecast.origin:%Y-%m-%d %H:%M}" in words
            shown = [float(each) for each in re.findall(r"([\d.]+) l/s", words)]
            assert shown[:2] == pytest.approx([forecast.predicted, forecast.observed], rel=0.02)
            assert ("A warning was in effect" in words) == forecast.warning

    page.click("#earlier")
    assert f"{forecasts.origin.iloc[-2]:%Y-%m-%d %H:%M}" in page.inner_text("#readout")
    page.click("#whole")
    first, last = view_of(page)
    assert first <= forecasts.origin.min() and last == forecasts.origin.max() + pd.Timedelta("12h")
    page.click("#zoom-in")
    start, end = view_of(page)
    assert (end - start) / (last - first) == pytest.approx(0.5, abs=0.001)
    page.locator("#chart").drag_to(page.locator("#chart"), source_position={"x": 100, "y": 99})
    assert view_of(page)[0] < start


def test_a_tables_page_shows_the_floods_of_each_run(workspace, visit):
    workspace.run("table", "--metrics", "rmse,floods_caught,false_alarms", "--output", "table").succeeds()
    page = visit((workspace.path / "table/table.html").as_uri(), PHONE)
    metrics = json.loads((workspace.path / "sweep/0/metrics.json").read_text())
    cells = page.locator("tr", has_text="crest").locator("td").all_inner_texts()
    assert cells[-2:] == [str(metrics["floods_caught"]), str(metrics["false_alarms"])]
    assert fits_its_window(page)
    with page.expect_download() as saving:
        page.get_by_text("Save as PDF").click()
    name = saving.value.suggested_filename
    assert (
        name.endswith(".pdf")
        and saving.value.path().read_bytes() == (workspace.path / "table" / name).read_bytes()
    )
    assert page.get_by_alt_text("the largest floods").evaluate("image => image.naturalWidth") > 0
