"""Photographs the two tables of docs/guides/research.md. Run the guide in a folder, and then:

python docs/pictures/draw_research.py FOLDER
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).parent


def draw(folder: Path) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(
            viewport={"width": 1000, "height": 800}
        )
        for study, part, name in (("mseed_subnet", "table", "table"), ("mine", "img", "floods")):
            page.goto((folder.resolve() / "outputs/tables" / study / "table.html").as_uri())
            page.locator(part).first.screenshot(path=HERE / f"research-{name}.png")


if __name__ == "__main__":
    draw(Path(sys.argv[1]))
