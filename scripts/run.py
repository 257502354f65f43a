"""Sets up .venv from the lock file on first use, then runs a command in it. The other scripts call this one.

    python scripts/run.py train [key=value ...]    the arguments are those of `xtreme train`
    python scripts/run.py test [ARGUMENT ...]      every check; the arguments go to pytest
    python scripts/run.py docs                     builds the manual into site/
    python scripts/run.py benchmark|pretrain ...   each has --help
    python scripts/run.py setup [dev]              only the set-up; `dev` adds what the checks need

It needs only the standard library, and starts on an older Python too, to look for one that xtreme runs on.
"""

from __future__ import annotations

import hashlib
import os
import re
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK, VENV = ROOT / "requirements.lock", ROOT / ".venv"
WINDOWS = sys.platform == "win32"
PROGRAMS = VENV / ("Scripts" if WINDOWS else "bin")
PYTHON = str(PROGRAMS / ("python.exe" if WINDOWS else "python"))
VERSIONS = ("3.13", "3.12", "3.11")
CHECKS = ("ruff check .", "ruff format --check .", "mypy", "lint-imports")
# pytest, on all cores. The suite's largest processes do not fit many times in memory.
TESTS = "-m pytest --numprocesses auto --maxprocesses 4 --dist worksteal"
PACKAGES = {"benchmark": "benchmarks", "pretrain": "pretraining"}


def main(command: str = "", *arguments: str) -> None:
    if command not in ("train", "test", "docs", "setup", *PACKAGES):
        sys.exit(__doc__)
    set_up(dev="dev" in arguments if command == "setup" else command != "train")
    os.environ["PATH"] = os.pathsep.join([str(PROGRAMS), os.environ.get("PATH", "")])
    if command == "train":
        become(str(PROGRAMS / "xtreme"), "train", *arguments)
    elif command == "test":
        os.chdir(ROOT)
        for program, *options in map(str.split, CHECKS):
            run(str(PROGRAMS / program), *options)
        # The tests start many processes, and where Python writes no bytecode each would compile the package.
        run(PYTHON, "-m", "compileall", "-qq", "src")
        if WINDOWS:  # the tests write their own files without naming an encoding
            os.environ["PYTHONUTF8"] = "1"
        become(PYTHON, *TESTS.split(), *arguments)
    elif command == "docs":
        os.environ["NO_MKDOCS_2_WARNING"] = "1"  # pyproject.toml excludes that version
        become(PYTHON, "-m", "mkdocs", "build", "--config-file", str(ROOT / "mkdocs.yml"), *arguments)
    elif command in PACKAGES:
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        become(PYTHON, "-m", PACKAGES[command], *arguments)


def set_up(*, dev: bool) -> None:
    """Make .venv match the lock file, unless it does."""
    checksum = hashlib.sha256(LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()[:16]
    stamps = [VENV / f"installed-{checksum}{extras}" for extras in ("[dev]", "")]
    if stamps[0].exists() or (stamps[1].exists() and not dev):
        return
    say(f"Setting up {VENV}; this takes a few minutes the first time.")
    if not shutil.which("pip", path=str(PROGRAMS)):
        run(*suitable_python(), "-m", "venv", str(VENV))
    for stamp in VENV.glob("installed-*"):
        stamp.unlink()
    # torch goes first and alone, so that no other package picks its version.
    install_torch()
    run(*pip("install", "--editable", f"{ROOT}[dev]" if dev else str(ROOT)))
    # pip would compile on one core, and the libraries' own tests too. A few files are not meant to compile.
    skipped, libraries = r"site-packages.*[/\\]tests[/\\]", VENV / ("Lib" if WINDOWS else "lib")
    output_of(PYTHON, "-m", "compileall", "-qq", "-j", "0", "-x", skipped, str(libraries))
    stamps[0 if dev else 1].touch()


def install_torch() -> None:
    """PyPI's torch has no CUDA on Windows, and on Linux it needs a recent driver."""
    (version,) = re.findall(r"^torch==(\S+)", LOCK.read_text(encoding="utf-8"), re.MULTILINE)
    card = runpy.run_path(str(ROOT / "src/xtreme/training/nvidia.py"))["find_card"]()
    if (
        card
        and output_of(PYTHON, "-c", "import torch; print(torch.__version__)") != f"{version}+{card.build}"
    ):
        say(f"Found a GPU ({card.name}). Installing torch with CUDA, which is a download of about 3 GB.")
        if subprocess.call(pip(*card.pip_arguments(version))) == 0:
            return
        say("warning: that build could not be installed. Trying the usual one, which may not use the GPU.")
    run(*pip("install", f"torch=={version}"))


def suitable_python() -> list[str]:
    """The one that PYTHON names, else this one, else any other that is installed."""
    others = [["py", f"-{each}"] if WINDOWS else [f"python{each}"] for each in VERSIONS]
    for python in [[os.environ["PYTHON"]]] if os.environ.get("PYTHON") else [[sys.executable], *others]:
        if output_of(*python, "-c", "import sys; print(*sys.version_info[:2], sep='.')") in VERSIONS:
            return python
    sys.exit("error: xtreme needs Python 3.11 to 3.13. Install one, or name it in the variable PYTHON.")


def pip(*arguments: str) -> list[str]:
    options = ("--quiet", "--no-compile", "--disable-pip-version-check", "--constraint", str(LOCK))
    return [PYTHON, "-m", "pip", *arguments, *options]


def run(*command: str) -> None:
    """A program that fails has said why."""
    if code := subprocess.call(command):
        sys.exit(code)


def output_of(*command: str) -> str:
    try:
        return subprocess.run(command, capture_output=True).stdout.decode(errors="replace").strip()
    except OSError:
        return ""


def become(*command: str) -> None:
    """Windows cannot replace a process, so there this one waits, and leaves Ctrl-C to the other."""
    if not WINDOWS:
        os.execvp(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(f"error: {error}")
