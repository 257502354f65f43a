"""The pictures of the guide to warnings: `python docs/pictures/draw_warnings.py`. The page needs Chromium."""

import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image

from xtreme.cli.main import main

HERE = Path(__file__).resolve().parent


def forecast() -> None:
    """By the pretrained model, so that it takes seconds."""
    files = "data.target=flow.csv data.rain=rain.csv data.rain_forecast=rain-forecast.csv"
    main(f"predict checkpoint=pretrained {files} threshold=[48,80,120]".split())
    _keep("forecast.png", "warnings-forecast.png")


def page() -> None:
    from playwright.sync_api import sync_playwright

    files = "data.series=site data.target=network.csv:flow data.rain=network.csv:rain"
    main(f"predict checkpoint=pretrained {files} threshold=thresholds.csv page=network.html".split())
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        shown = browser.new_page(viewport={"width": 1310, "height": 600})
        shown.goto(Path("network.html").resolve().as_uri())
        shown.screenshot(path="network.png")
    _keep("network.png", "warnings-page.png")


def _keep(picture: str, name: str) -> None:
    Image.open(picture).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(
        HERE / name, optimize=True
    )


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder):
        main(["example"])
        forecast()
        page()
