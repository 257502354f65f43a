import os

import pytest
import torch

import xtreme
from xtreme import UserError


@pytest.fixture
def checkpoint(trained):
    return trained.path / "run/model.ckpt"


def edited(checkpoint, folder, edit):
    content = torch.load(checkpoint, weights_only=True)
    edit(content)
    torch.save(content, folder / "edited.ckpt")
    return folder / "edited.ckpt"


@pytest.mark.parametrize("kept", [0, 0.01, 0.5, 0.999])
def test_a_truncated_checkpoint_is_refused(checkpoint, tmp_path, kept):
    whole = checkpoint.read_bytes()
    (tmp_path / "cut.ckpt").write_bytes(whole[: int(kept * len(whole))])
    with pytest.raises(UserError, match="truncated"):
        xtreme.load(tmp_path / "cut.ckpt")


def test_a_changed_weight_is_noticed(checkpoint, tmp_path):
    weights = next(iter(torch.load(checkpoint, weights_only=True)["state_dict"].values())).numpy().tobytes()
    (tmp_path / "rotten.ckpt").write_bytes(checkpoint.read_bytes().replace(weights, bytes(len(weights))))
    with pytest.raises(UserError, match="damaged"):
        xtreme.load(tmp_path / "rotten.ckpt")


def test_a_foreign_checkpoint_is_refused(tmp_path):
    torch.save({"state_dict": {}}, tmp_path / "other.ckpt")
    with pytest.raises(UserError, match="not an xtreme model checkpoint"):
        xtreme.load(tmp_path / "other.ckpt")


def test_a_newer_format_asks_for_an_upgrade(checkpoint, tmp_path):
    with pytest.raises(UserError, match="Upgrade"):
        xtreme.load(edited(checkpoint, tmp_path, lambda content: content.update(format_version=99)))


def test_a_pickle_is_not_run(checkpoint, tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    with pytest.raises(UserError, match="Nothing in it was run"):
        xtreme.load(edited(checkpoint, tmp_path, lambda content: content.update(facts=MakesAFolder())))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize("target", ["os.makedirs", "xtreme.atomic.Path", "xtreme.atomic.write_text"])
def test_a_target_that_is_not_one_of_our_models_is_not_run(checkpoint, tmp_path, target, nested):
    node = {"_target_": target, "name": str(tmp_path / "ran")}

    def edit(content):
        content["config"]["model"] = content["config"]["model"] | {"hidden": node} if nested else node

    with pytest.raises(UserError, match="trust=true"):
        xtreme.load(edited(checkpoint, tmp_path, edit))
    assert not (tmp_path / "ran").exists()


def test_a_users_own_model_loads_once_trusted(workspace):
    workspace.train_outside_model("Plain", "hydra.run.dir=run").succeeds()
    with pytest.raises(UserError, match=r"tests\.outside_models\.Plain"):
        xtreme.load(workspace.path / "run")
    assert type(xtreme.load(workspace.path / "run", trust=True).model).__name__ == "Plain"
