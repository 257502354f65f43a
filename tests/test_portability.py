"""What Windows does otherwise, as far as any system can check it."""

import ast
import errno
import io
import shutil
import sys
from pathlib import Path

import pytest

from tests.workspace import Workspace
from xtreme.runs.configs import compose
from xtreme.runs.mistakes import quote_values
from xtreme.runs.store import Store
from xtreme.shell import command_line

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("win32", r'''xtreme resume=C:\runs\Łódź "a b\\" "model=a,b" "say ""so"""'''),
        ("linux", r"""xtreme 'resume=C:\runs\Łódź' 'a b\' model=a,b 'say "so"'"""),
    ],
)
def test_a_command_is_quoted_for_the_systems_shell(system, expected, monkeypatch):
    monkeypatch.setattr(sys, "platform", system)
    assert command_line("xtreme", r"resume=C:\runs\Łódź", "a b\\", "model=a,b", 'say "so"') == expected


@pytest.mark.parametrize("path", [r"\\server\share\flow.csv:Q", r"C:\data\ old\flow.csv", r".\a\\b.csv"])
def test_a_windows_path_keeps_its_backslashes(path):
    arguments = ["data=file", "budget=smoke", f"data.target={path}", f"data.covariates=[a.csv,{path}]"]
    data = compose("train", quote_values(arguments))["data"]  # which quotes a second time
    assert (data["target"], data["covariates"]) == (path, ["a.csv", path])


def test_no_text_is_read_or_written_in_the_systems_code_page():
    def depends_on_it(call):
        name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
        is_method, words = isinstance(call.func, ast.Attribute), ast.unparse(call)
        if name == "open":  # of a path or the built-in, unlike an archive's, whose first argument is no mode
            modes = [each.value for each in call.args if isinstance(each, ast.Constant)]
            is_text = any("b" not in mode for mode in modes) if modes else not (is_method and call.args)
            return is_text and "encoding=" not in words
        is_paths = (is_method and name == "write_text") or (name == "read_text" and not call.args)
        return is_paths and "encoding=" not in words

    found = [
        f"{path}:{node.lineno}"
        for path in (ROOT / "src").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and depends_on_it(node)
    ]
    assert not found


def _redirect_in_code_page_1252():
    sys.stdout, sys.stderr = (io.TextIOWrapper(io.FileIO(number, "w", False), "cp1252") for number in (1, 2))


def test_a_run_in_a_folder_that_looks_like_an_address_prints_any_name(tmp_path, empty_store):
    folder = tmp_path / f"Łódź%20#1{'' if sys.platform == 'win32' else '?a'}"
    (folder / "outputs").mkdir(parents=True)
    shutil.copy(empty_store, folder / "outputs")
    workspace, options = Workspace(folder), {"before": _redirect_in_code_page_1252}
    assert (
        "Łódź" in workspace.train("model=persistence", "plots=false", "data.name=Łódź", **options).succeeds()
    )
    output = workspace.run("table", **options).succeeds()
    assert "Łódź" in output and "are gone" not in output
    assert list(tmp_path.iterdir()) == [folder]


def test_a_store_that_an_earlier_release_misplaced_is_brought_home(tmp_path, monkeypatch):
    for name in ("a%20b/outputs/artifacts", "a b/outputs"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "a b/outputs/mlflow.db").write_bytes(b"runs")
    monkeypatch.chdir(tmp_path / "a%20b")
    assert Store().database == tmp_path / "a%20b/outputs/mlflow.db"
    assert Store().database.read_bytes() == b"runs"


def _refuse_new_folders():
    """As a read-only folder does, which would not stop root."""

    def refuse(path, *_, **__):
        raise PermissionError(errno.EACCES, "Permission denied", str(path))

    Path.mkdir = refuse


@pytest.mark.parametrize("sweep", [(), ("-m", "seed=0,1")])
def test_a_read_only_folder_gets_one_line(workspace, sweep):
    command = workspace.train(*sweep, before=_refuse_new_folders)
    assert "Permission denied" in command.fails() and len(command.output.splitlines()) == 1
