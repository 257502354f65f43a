import pandas as pd
import pytest

from tests.networks import CALM, SPREAD, issue, network, then
from xtreme.operations.page import write_page

HOSTILE = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    gauges = {"calm": then(2, 2.1), "dead": CALM[:-40], HOSTILE: then(5, 11), "high": then(12, 25)}
    readings, path = network(**gauges), tmp_path_factory.mktemp("page") / "network.html"
    readings.index += pd.Timestamp.now("UTC").tz_localize(None).floor("h") - readings.index.max()
    write_page(path, *issue(readings.tz_localize("UTC"), None, {"alert": 10, "flood": 20}, SPREAD), "model@1")
    return path.as_uri()


def test_gauges_are_sorted_by_danger_and_say_their_state_in_words_on_a_phone(visit, address):
    page = visit(address, width=320)
    assert page.locator("article h2 bdi").all_text_contents() == ["high", HOSTILE, "dead", "calm"]
    states = page.locator("article .state").all_text_contents()
    assert states == ["▲ At flood level", "▲ At alert level", "? Unknown", "! Feed stopped", "✓ No warning"]
    first, _, dead, _ = page.locator("article").all_text_contents()
    assert all(words in first for words in ("25 at", "0 minutes", "Peak", "reached")) and "42 hours" in dead
    assert page.locator("article svg").count() == 4
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_a_page_that_was_not_replaced_shows_that_it_is_old(visit, address):
    page = visit(address)
    assert not page.get_by_role("alert").is_visible()
    page.clock.set_fixed_time((pd.Timestamp.now("UTC") + pd.Timedelta("5h")).to_pydatetime())
    page.reload()
    assert "written 5 hours ago" in page.get_by_role("alert").inner_text()


def test_a_fresh_page_of_old_readings_says_so(visit, tmp_path):
    write_page(tmp_path / "old.html", *issue(CALM), "model@1")
    assert (
        "These forecasts are old" in visit((tmp_path / "old.html").as_uri()).get_by_role("alert").inner_text()
    )
