"""Keeps an exception from unwinding through Qt in mid-paint, which Qt does not survive well."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def reported() -> Iterator[None]:
    """Hand any error to the application's hook, and go on. Also a decorator."""
    try:
        yield
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)
