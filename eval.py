"""The same as `xtreme evaluate`."""

import sys

from xtreme.cli.main import main

if __name__ == "__main__":
    main(["evaluate", *sys.argv[1:]])
