"""An array that grows at its end, up to a limit."""

import numpy as np

from cgviz.model.arrays import Array


class GrowingArray:
    """Rows are never rewritten, so an earlier `rows` stays true and needs no copy."""

    def __init__(self, limit: int) -> None:
        self.room = limit
        self.rows: Array = np.empty(0)
        self._store = self.rows

    def extend(self, rows: Array) -> None:
        """Add as many rows as there is room for. The caller gives them up."""
        if len(rows) > self.room:
            rows = rows[: self.room]
        if not len(rows):
            return
        used, needed = len(self.rows), len(self.rows) + len(rows)
        self.room -= len(rows)
        if not used:
            self.rows = self._store = rows
            return
        if needed > len(self._store):
            self._store = np.empty((needed + min(needed, self.room), *rows.shape[1:]), rows.dtype)
            self._store[:used] = self.rows
        self._store[used:needed] = rows
        self.rows = self._store[:needed]
