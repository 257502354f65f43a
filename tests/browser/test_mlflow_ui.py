"""A researcher's path through `xtreme ui`, by clicks."""

import socket

import pytest

from tests.runs.conftest import server  # noqa: F401 (a fixture)

RATES = ("0.001", "0.03")


@pytest.fixture
def runs(browser, workspace):
    sweep = ["-m", f"training.learning_rate={','.join(RATES)}", "study=rates", "plots=false"]
    workspace.train(*sweep).succeeds()
    return {run.data.params["training.learning_rate"]: run for run in workspace.runs("rates")}


def open_chart(page, metric):
    """The comparison's table of metrics holds only the rows in view, and a few hidden ones beyond its edge."""
    link = page.get_by_title("Plot chart").filter(has=page.get_by_text(metric, exact=True))
    page.locator(".ReactVirtualized__Grid").nth(1).hover()  # the figures, beside their names
    for _ in range(200):
        if link.count():
            # A pointer's click would scroll the page, not the table, and land on another row.
            return link.dispatch_event("click")
        page.mouse.wheel(0, 150)
        page.wait_for_timeout(100)
    pytest.fail(f"the comparison has no {metric}")


def test_two_runs_of_a_sweep_are_found_and_compared(runs, server, visit):  # noqa: F811
    page = visit(server.printed, width=1400)
    for text in ("gauge.csv (", "mseed"):  # the columns Dataset and Models
        page.get_by_role("gridcell").get_by_text(text, exact=text == "mseed").nth(1).wait_for()

    page.get_by_role("link", name="Experiments").first.click()
    page.get_by_role("link", name="rates", exact=True).click()
    for rate in RATES:
        row = page.get_by_role("row").filter(has_text=f"learning_rate={rate}: mseed")
        row.get_by_role("checkbox", name="toggle row").check()
    page.get_by_role("button", name="Compare", exact=True).click()

    figures = [run.data.metrics["rmse"] for run in runs.values()]
    open_chart(page, "rmse")
    for figure in figures:
        page.get_by_role("cell", name=f"{figure} (step=0)").first.wait_for()
    assert figures[0] != figures[1]

    page.go_back()
    open_chart(page, "validation/rmse")
    page.locator(".scatterlayer .trace").nth(1).wait_for(state="attached")
    curves = page.locator(".js-plotly-plot").first.evaluate("plot => plot.data.map(curve => [...curve.y])")
    last = sorted(run.data.metrics["validation/rmse"] for run in runs.values())
    assert sorted({curve[1] for curve in curves}) == pytest.approx(last)


def test_a_port_that_is_taken_gets_one_line(workspace):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another with --port" in workspace.run("ui", "--port", taken.getsockname()[1]).fails()
