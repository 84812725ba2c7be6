"""Times contenders in turns, so that a busy moment slows them all alike."""

import time
from collections.abc import Mapping
from typing import Protocol

import numpy as np


class VoidTiming(Exception):
    """A contender did not do the work that it was timed for."""


class Contender(Protocol):
    def prepare(self) -> None:
        """Get ready for a turn; not timed."""

    def work(self, index: int) -> None:
        """Do the timed work. Every contender gets the same indices."""

    def check(self, index: int) -> None:
        """Raise VoidTiming unless that work was done; not timed."""

    def finish(self) -> None:
        """End a turn; not timed."""


def race(contenders: Mapping[str, Contender], *, rounds: int, turn: int) -> dict[str, float]:
    """Print and return median seconds. A first round warms up, and is not counted."""
    samples: dict[str, list[float]] = {name: [] for name in contenders}
    for first in range(0, (rounds + 1) * turn, turn):
        for name, contender in contenders.items():
            contender.prepare()
            for index in range(first, first + turn):
                start = time.perf_counter()
                contender.work(index)
                samples[name].append(time.perf_counter() - start)
                contender.check(index)
            contender.finish()
    print(f"  {f'ms, of {rounds * turn} samples':26}{'median':>8}{'10%':>8}{'90%':>8}")
    medians = {}
    for name, times in samples.items():
        medians[name], low, high = np.percentile(times[turn:], [50, 10, 90]).tolist()
        print(f"  {name:26}{medians[name] * 1e3:8.1f}{low * 1e3:8.1f}{high * 1e3:8.1f}")
    return medians


def report_speed(rival: str, ratio: float, target: float | None = None) -> bool:
    """Print how many times the rival's speed cgviz has; return whether that is enough."""
    met = target is None or ratio >= target
    verdict = "" if target is None else f" (target {target:g}x: {'met' if met else 'MISSED'})"
    print(f"  cgviz has {ratio:.2f}x the speed of {rival}{verdict}")
    return met


def report_cost(rival: str, ratio: float, limit: float) -> bool:
    """Print how many times the rival's time cgviz takes; return whether that is within limit."""
    met = ratio <= limit
    verdict = f"target at most {limit:g}x: {'met' if met else 'MISSED'}"
    print(f"  cgviz takes {ratio:.2f}x the time of {rival} ({verdict})")
    return met
