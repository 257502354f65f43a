"""The pictures of guides/research.md. It runs the guide with bash, which takes minutes, and needs Chromium."""

import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

HERE = Path(__file__).resolve().parent


def follow_the_guide(folder: Path) -> None:
    guide = (HERE.parent / "guides/research.md").read_text(encoding="utf-8")
    script = "".join(re.findall(r"^```bash\n(.*?)^```$", guide, re.MULTILINE | re.DOTALL))
    subprocess.run(["bash", "-ec", script], cwd=folder, check=True)


def draw(folder: Path) -> None:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(
            viewport={"width": 1000, "height": 800}
        )
        for study, part, name in (("mseed_subnet", "table", "table"), ("mine", "img", "floods")):
            page.goto((folder / "outputs/tables" / study / "table.html").as_uri())
            page.locator(part).first.screenshot(path=HERE / f"research-{name}.png")


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        follow_the_guide(Path(folder))
        draw(Path(folder))
