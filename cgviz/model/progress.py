"""Tells a watcher how a long run is going, and lets it cancel."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic
from typing import Protocol

from cgviz.model.outcome import Status, Stop
from cgviz.model.run import Run

WATCH_INTERVAL = 0.1
"""Seconds of work between two reports."""


@dataclass(frozen=True)
class Progress:
    """A run under way."""

    k: int
    """The steps taken."""
    share: float
    """An estimate of the part done, from 0 to 1; it never falls."""
    snapshot: Callable[[], Run]
    """The run so far. Call it inside `watch`; the result may then go to any thread."""


class Record(Protocol):
    @property
    def iterations(self) -> int: ...
    @property
    def residual_norm(self) -> float: ...
    def snapshot(self) -> Run: ...


class Reporter:
    """For a run whose ‖r‖ is to fall from `initial` to `goal`."""

    def __init__(
        self,
        watch: Callable[[Progress], bool],
        record: Record,
        initial: float,
        goal: float,
        maxiter: int,
    ) -> None:
        self._watch, self._record = watch, record
        self._initial, self._goal, self._maxiter = initial, goal, maxiter
        self._share = 0.0
        self._history = [(0, 0.0)]
        """At each report, the step and the most that log ‖r‖ had fallen by."""
        self._due = monotonic() + WATCH_INTERVAL

    def tick(self) -> None:
        """Report if it is time to; raise Stop if the watcher cancels."""
        if monotonic() < self._due:
            return
        k = self._record.iterations
        self._share = min(max(self._share, k / self._maxiter, self._share_by_rate(k)), 1.0)
        if self._watch(Progress(k, self._share, self._record.snapshot)):
            raise Stop(Status.CANCELLED)
        self._due = monotonic() + WATCH_INTERVAL

    def _share_by_rate(self, k: int) -> float:
        first, now, history = self._initial, self._record.residual_norm, self._history
        if not k or not 0 < self._goal < first or not 0 < now < first:
            return 0.0
        fallen = max(math.log(first) - math.log(now), history[-1][1])
        since, before = history[bisect_right(history, (k / 2, math.inf)) - 1]
        history.append((k, fallen))
        # The first steps are much the fastest, so a rate that includes them says little.
        if not since or fallen <= before:
            return 0.0
        rate = (fallen - before) / (k - since)
        # A run that has slowed down is expected to slow by as much again.
        rate *= min(rate * k / fallen, 1)
        left = max(math.log(first) - math.log(self._goal) - fallen, 0)
        return k / (k + left / rate)
