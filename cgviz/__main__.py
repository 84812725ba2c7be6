"""`python -m cgviz` is the `cgviz` command, for when its folder is not on the PATH."""

import sys

from cgviz.cli import main

if __name__ == "__main__":
    sys.exit(main())
