"""Follows the README and the guides, in an empty folder and at budget=smoke, without the reports' plots.

bash runs their `bash` blocks. It hands each command of xtreme's to the test, so that all share their imports.
Nothing is downloaded: `data=ross` finds simulated files in the cache.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.commands import Command
from tests.rivers import river

ROOT = Path(__file__).parents[2]

pytestmark = pytest.mark.skipif(sys.platform == "win32" or not shutil.which("bash"), reason="needs bash")

_PRELUDE = r"""
set -eu
xtreme() { printf '%s\0' xtreme "${XTREME_CONFIG_DIR:-}" "$@"; echo; read -r; }
python() { case $1 in train.py | predict.py) xtreme "${1%.py}" "${@:2}" ;; *) return 1 ;; esac; }
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", (ROOT / page).read_text(encoding="utf-8"), re.M | re.S)


def follow(page, folder, **environment):
    """What each command printed, in order."""
    script, printed = _PRELUDE + "".join(blocks(page, "bash")), []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["bash", "-c", script], cwd=folder, **pipes) as shell:
        try:
            for line in shell.stdout:
                if line.startswith("xtreme\0"):
                    _, configs, *arguments, _ = line.split("\0")
                    if arguments[0] == "train":
                        arguments = [each for each in arguments if not each.startswith("budget=")]
                        arguments += ["budget=smoke", "plots=false"]
                    variables = environment | ({"XTREME_CONFIG_DIR": configs} if configs else {})
                    printed.append(Command(folder, *arguments, **variables).succeeds())
                    print(file=shell.stdin, flush=True)
        except BaseException:
            shell.kill()
            raise
    assert shell.returncode == 0
    return printed


def pages_named_in(page):
    """The files that the text tells its reader to open."""
    return re.findall(r"[Oo]pen\s+`([\w./-]+\.html)`", (ROOT / page).read_text(encoding="utf-8"))


@pytest.fixture
def folder(tmp_path, empty_store):
    """Empty, but for the tables of an MLflow store, which take seconds to make."""
    (tmp_path / "outputs").mkdir()
    shutil.copy(empty_store, tmp_path / "outputs")
    return tmp_path


@pytest.fixture
def cache_with_ross(tmp_path_factory):
    """A month each of the papers' training, validation and test periods."""
    cache, readings = tmp_path_factory.mktemp("cache"), river(2880)
    starts = ("2018-01-01", "2019-01-01", "2022-01-01")
    stream = pd.concat(readings.set_axis(pd.date_range(each, periods=2880, freq="15min")) for each in starts)
    (cache / "santa_clara").mkdir()
    for kind, column in {"S": "flow", "R": "rain"}.items():
        table = stream[column].rename_axis("datetime").reset_index()
        table.to_csv(cache / f"santa_clara/Ross_{kind}_fixed.csv", sep="\t")
    return cache


def test_the_readme_and_the_python_example(folder, cache_with_ross, monkeypatch, capsys):
    ross, _, table, _, forecast, floods = follow(
        "README.md", folder, XTREME_DATA_DIR=os.fspath(cache_with_ross)
    )
    assert "mseed on ross" in ross and list(folder.glob("outputs/runs/*/report.html"))
    assert "mseed" in table and "ridge" in table
    assert "probability of exceeding the threshold of 80" in forecast
    assert re.search(r"^\W*100\b", floods, re.M)

    monkeypatch.chdir(folder)
    (example,) = blocks("docs/python.md", "python")
    exec(example.replace('budget="quick"', 'budget="smoke"'), {})
    assert "period" in capsys.readouterr().out


@pytest.mark.parametrize("guide", sorted(path.name for path in (ROOT / "docs/guides").glob("*.md")))
def test_a_guide_leads_to_the_pages_that_it_names(guide, folder):
    assert len(follow(f"docs/guides/{guide}", folder)) >= 4
    pages = pages_named_in(f"docs/guides/{guide}")
    assert pages and all((folder / page).is_file() for page in pages)
