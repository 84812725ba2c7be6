"""Checks the directions of a nonlinear solver, whose step lengths are its own affair.

Two correct line searches accept different steps, so the iterates part at once. What the method
fixes is the direction from each iterate, given those before it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cgviz.model.arrays import Array, unit
from cgviz.model.checking.diagnosis import BETA_INVERTED, BETA_SIGN, BETA_ZERO
from cgviz.model.checking.report import Cause
from cgviz.model.methods import METHODS
from cgviz.model.nonlinear.betas import BetaRule
from cgviz.model.nonlinear.descent import POWELL
from cgviz.model.objective import Problem

_SHAKES, _MARGIN = 6, 4


class Steering(NamedTuple):
    beta: BetaRule | None
    restart: int | None = None
    powell: bool = False
    guarded: bool = True
    """Whether a direction that does not descend is reset to −∇f."""
    sign: int = 1


class Follower:
    """Follows the rows, each of which is known to within `blur`."""

    def __init__(self, problem: Problem, rows: Array, blur: Array) -> None:
        random = np.random.default_rng(0)
        shaken = (rows + blur * random.uniform(-1, 1, rows.shape) for _ in range(_SHAKES))
        self._paths = [(path, problem.gradient(path)) for path in (rows, *shaken)]
        self._rows, self._blur = rows, blur

    def expected(self, steering: Steering, count: int | None = None) -> tuple[Array, Array]:
        """The nearest point to each row on the ray that it should lie on, and the allowance."""
        first, *others = (
            _on_rays(path[:count], gs, steering) - path[:count] for path, gs in self._paths
        )
        spread = np.abs(np.nan_to_num(np.array(others) - first, nan=np.inf)).max(axis=(0, 2))
        allowance = self._blur[:count] + _MARGIN * spread[:, None]
        return self._rows[:count] + first, allowance

    def diagnose(self, right: Steering, count: int) -> list[Cause]:
        found: dict[str, Cause] = {}
        for cause, steering in _mistakes(right):
            for guarded in (True, False):
                expected, allowance = self.expected(steering._replace(guarded=guarded), count)
                if (np.abs(expected - self._rows[:count]) <= allowance).all():
                    found.setdefault(cause.id, cause)
        return list(found.values())


def _on_rays(xs: Array, gs: Array, steering: Steering) -> Array:
    rule, period, powell, guarded, sign = steering
    nearest, d = xs.copy(), -gs[0]
    for k in range(1, len(xs)):
        heading, g = sign * unit(d), gs[k]
        nearest[k] = xs[k - 1] + max(heading.dot(xs[k] - xs[k - 1]), 0) * heading
        due = (period and not k % period) or (powell and abs(g.dot(gs[k - 1])) >= POWELL * g.dot(g))
        d = -g if rule is None or due else rule(gs[k - 1], g, d) * d - g
        if not np.isfinite(d).all() or (guarded and d.dot(g) >= 0):
            d = -g
    return nearest


def _mistakes(right: Steering) -> Iterator[tuple[Cause, Steering]]:
    uphill = "the gradient has the wrong sign, so the steps go uphill"
    yield Cause("residual_sign", uphill), right._replace(sign=-1)
    if rule := right.beta:
        yield BETA_SIGN, right._replace(beta=lambda *vectors: -rule(*vectors))
        yield BETA_INVERTED, right._replace(beta=lambda *vectors: np.divide(1, rule(*vectors)))
        yield BETA_ZERO, right._replace(beta=None)
        yield Cause("no_restart", "a direction that goes uphill is not reset to −∇f"), right
    for key, method in METHODS.items():
        if method.beta not in (None, rule):
            cause = Cause("other_method", f"β is that of {method.name} ({key})")
            yield cause, right._replace(beta=method.beta)
