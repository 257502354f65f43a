"""Commands that a message tells the user to run, quoted for this system's shells."""

import re
import shlex
import sys
from pathlib import Path


def command_line(*words: str) -> str:
    """cmd.exe knows no single quotes, and PowerShell splits at a bare comma or semicolon."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w+=:./\\-]+", word) else _in_quotes(word) for word in words)


def this_python() -> str:
    """From the working folder if it lies there, since PowerShell runs no program whose path needs quotes."""
    python, here = Path(sys.executable), Path.cwd()
    return str(python.relative_to(here)) if here in python.parent.parents else sys.executable


def _in_quotes(word: str) -> str:
    """Windows reads backslashes as escapes only before a quote."""
    return '"' + re.sub(r'(\\*)("|\Z)', lambda end: 2 * end[1] + end[2] * 2, word) + '"'
