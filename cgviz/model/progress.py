"""Tells a watcher how a long run is going, and lets it cancel."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic

from cgviz.model.outcome import Status, Stop
from cgviz.model.recorder import Recorder
from cgviz.model.run import Run
from cgviz.model.stopping import Referee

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


class Reporter:
    def __init__(
        self, watch: Callable[[Progress], bool], recorder: Recorder, referee: Referee, maxiter: int
    ) -> None:
        self._watch, self._recorder, self._referee = watch, recorder, referee
        self._maxiter = maxiter
        self._share = 0.0
        self._due = monotonic() + WATCH_INTERVAL

    def tick(self) -> None:
        """Report if it is time to; raise Stop if the watcher cancels."""
        if monotonic() < self._due:
            return
        k = self._recorder.iterations
        self._share = min(max(self._share, k / self._maxiter, self._share_of_digits()), 1.0)
        if self._watch(Progress(k, self._share, self._recorder.snapshot)):
            raise Stop(Status.CANCELLED)
        self._due = monotonic() + WATCH_INTERVAL

    def _share_of_digits(self) -> float:
        first, now, goal = self._referee.initial, self._recorder.residual_norm, self._referee.goal
        if not 0 < goal < first or not 0 < now < first:
            return 0.0
        return (math.log(first) - math.log(now)) / (math.log(first) - math.log(goal))
