import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from benchmarks.results import Result, either
from benchmarks.sides import Stopwatch, alternate
from xtreme import UserError


def test_a_ratio_is_the_median_of_the_rounds_own():
    result = Result.speed_up("step", slow=[8, 30, 6], fast=[4, 10, 1], target=3.5)
    assert {
        key: result.to_plain()[key] for key in ("work", "ratio", "target", "met", "lowest", "highest")
    } == {
        "work": "step",
        "ratio": 3,
        "target": 3.5,
        "met": False,
        "lowest": 2,
        "highest": 6,
    }
    assert Result.share("help", own=[1], reference=[10], target=0.2).met


def test_of_two_targets_one_is_enough():
    def verdicts(*ratios):
        return [each.met for each in either(*(Result("", [ratio], "at least", 1) for ratio in ratios))]

    assert verdicts(0.5, 2) == [None, True]
    assert verdicts(0.5, 0.9) == [False, False]


def test_works_take_turns_and_warm_ups_are_dropped(tmp_path):
    log = tmp_path / "turns"
    works = [partial(Stopwatch.repeat, task=partial(os.system, f"printf {name} >> '{log}'")) for name in "ab"]
    laps = alternate(*works, rounds=2, warm_ups=1)
    assert log.read_text() == "ababab"
    assert [len(each.seconds) for each in laps] == [2, 2]


def test_a_work_that_dies_is_reported():
    with pytest.raises(UserError, match="ended early"):
        alternate(repr, rounds=1)


def test_an_unknown_work_is_refused():
    command = [sys.executable, "-m", "benchmarks", "stepz"]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert run.returncode == 2
    assert "there is no work 'stepz'" in run.stderr
