"""Redraws the manual's pictures: `python docs/pictures/draw.py [GUIDE ...]`. Those of pages need Chromium."""

import runpy
import sys
from pathlib import Path

if __name__ == "__main__":
    here = Path(__file__).resolve().parent
    scripts = {path.stem.removeprefix("draw_"): path for path in sorted(here.glob("draw_*.py"))}
    if unknown := set(sys.argv[1:]) - set(scripts):
        sys.exit(f"error: there are no pictures of '{unknown.pop()}'. Choose from: {', '.join(scripts)}.")
    for name in sys.argv[1:] or scripts:
        runpy.run_path(str(scripts[name]), run_name="__main__")
