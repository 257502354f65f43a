"""The checkpoints of both releases can be tested with `xtreme evaluate`."""

import pytest

from tests.release import record, record_0_2_0
from tests.release.archives import unpacked
from xtreme.runs.evaluation.config import evaluation_config
from xtreme.runs.evaluation.parts import evaluation_parts
from xtreme.runs.spec import RunSpec


@pytest.mark.slow
@pytest.mark.parametrize("release", [record, record_0_2_0])
def test_every_checkpoint_is_tested_on_its_own_gauges_with_its_own_scaling(release, tmp_path, monkeypatch):
    monkeypatch.chdir(unpacked(release.ARCHIVE, release.MADE_IN, tmp_path))
    checkpoints = sorted(tmp_path.glob("models/*.ckpt"))
    assert checkpoints
    for path in checkpoints:
        parts = evaluation_parts(RunSpec.of(evaluation_config([f"checkpoint={path}"])))
        assert "that of the checkpoint" in parts.task.dataset.record.notes[-1], path.name
        assert len(parts.task.evaluate(parts.model.eval(), parts.period).predictions), path.name
