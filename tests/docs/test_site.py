"""The manual as a site. The build is strict, so a broken link or anchor fails it."""

import html
import re
from pathlib import Path

import pytest
import yaml

import xtreme
from docs.tools.reference import CONFIGS, settings_in
from xtreme.cli.main import COMMANDS

ROOT = Path(__file__).parents[2]


def text_of(page):
    return html.unescape(re.sub(r"<[^>]+>", "", page.read_text(encoding="utf-8")))


def leaves(config, prefix=""):
    for key, value in config.items():
        yield from (
            leaves(value, f"{prefix}{key}.") if value and isinstance(value, dict) else [f"{prefix}{key}"]
        )


def test_a_config_gives_its_values_and_comments_as_written(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "# @package _global_\n# About it.\ndefaults:\n  - _base\n  - _self_\n  - override /loss: mse # squared\n\n"
        "model:\n  # Above.\n  rate: 1e-3 # beside\n  mark: '#1'\n  sizes: [1,\n    2] # widths\n"
    )
    assert settings_in(tmp_path / "a.yaml") == (
        "About it.",
        [
            ("defaults", "_base", ""),
            ("defaults.loss", "mse", "squared"),
            ("model.rate", "1e-3", "Above. beside"),
            ("model.mark", "'#1'", ""),
            ("model.sizes", "[1, 2]", "widths"),
        ],
    )


def test_the_site(site):
    """One test, since each of pytest's workers would build the site again."""
    reference = {page.stem: text_of(page) for page in (site / "reference").glob("*.html")}
    assert all(f"usage: xtreme {command}" in reference["commands"] for command in COMMANDS)
    assert all(f"xtreme.{name}" in reference["python"] for name in xtreme.__all__ if name != "__version__")
    assert re.search(r"training\.batch_size\s+48\s+windows in one step", reference["settings"])
    everything = "".join(reference.values())
    for path in CONFIGS.rglob("*.yaml"):
        for key in leaves(yaml.safe_load(path.read_bytes()) or {}):
            assert key == "defaults" or key.rpartition(".")[2] in everything, f"{key} of {path}"

    for page in site.rglob("*.html"):
        assert not re.search(
            r'<(script|link|img)[^>]+(src|href)="(https?:)?//', page.read_text(encoding="utf-8")
        )

    # The links that MkDocs does not see.
    for source, folder in ((ROOT / "README.md", ROOT), (ROOT / "docs/tutorial.ipynb", ROOT / "docs")):
        for path, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", source.read_text(encoding="utf-8")):
            assert (folder / path).is_file(), path
            if anchor:
                page = site / (folder / path).relative_to(ROOT / "docs").with_suffix(".html")
                assert f'id="{anchor}"' in page.read_text(encoding="utf-8"), anchor


@pytest.mark.parametrize("folder", ["src", "configs", "benchmarks", "pretraining", "scripts"])
def test_the_code_names_only_pages_that_exist(folder):
    for path in (ROOT / folder).rglob("*"):
        if path.is_file() and path.suffix in (".py", ".yaml", ".html", ".cpp", ""):
            for page in re.findall(r"(?<![\w/])docs/[\w/-]+\.md", path.read_text(encoding="utf-8")):
                assert (ROOT / page).is_file(), f"{path} names {page}"
