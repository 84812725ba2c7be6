"""An array that grows at its end, up to a limit."""

import numpy as np

from cgviz.model.arrays import Array


class GrowingArray:
    """Rows are never rewritten, so an earlier `rows` stays true and needs no copy."""

    rows: Array = np.empty(0)
    _store = rows

    def __init__(self, limit: int) -> None:
        self.room = limit

    def extend(self, rows: Array) -> None:
        """Add as many rows as there is room for. The caller gives them up."""
        used, count = len(self.rows), len(rows)
        if count > self.room:
            rows, count = rows[: self.room], self.room
        if not count:
            return
        self.room -= count
        if not used:
            self.rows = self._store = rows
            return
        needed = used + count
        if needed > len(self._store):
            self._store = np.empty((needed + min(needed, self.room), *rows.shape[1:]), rows.dtype)
            self._store[:used] = self.rows
        self._store[used:needed] = rows
        self.rows = self._store[:needed]
