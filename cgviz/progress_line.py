"""One line on a terminal that says how far a long computation has got."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cgviz.scene.study import Advance, Watch

_PATIENCE = 0.3
"""Seconds before the line first appears, so that quick commands do not flicker."""


@contextmanager
def progress_line() -> Iterator[Watch | None]:
    """A watcher that writes to stderr and wipes its line at the end; None if it is no terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    start, width = time.monotonic(), 0

    def watch(advance: Advance) -> bool:
        nonlocal width
        if time.monotonic() - start >= _PATIENCE:
            label = "".join(filter(str.isprintable, advance.label))
            line = f"{advance.share:4.0%}  {label}, step {advance.k:,}"
            # A line that wraps cannot be overwritten.
            line = line[: shutil.get_terminal_size().columns - 1].ljust(width)
            width = len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        return False

    try:
        yield watch
    finally:
        if width:
            # Two more columns for the ^C that a terminal echoes.
            print(f"\r{'':{width + 2}}\r", end="", file=sys.stderr, flush=True)
