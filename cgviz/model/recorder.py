"""Collects a solver's moves, measures them, and undoes the scaling."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from cgviz.model.arrays import Array, Scalar, square_root
from cgviz.model.outcome import Stop
from cgviz.model.run import Run
from cgviz.model.solvers import Move
from cgviz.model.system import System


class Recorder:
    """`d_exponents` is the power of two by which each direction in turn was scaled."""

    def __init__(self, system: System, r0: Array, d_exponents: Sequence[int]) -> None:
        self._system = system
        self._r0 = r0
        self._d_exponents = d_exponents
        self.moves: list[Move] = []

    def finish(self, method: str, stop: Stop) -> Run:
        s, moves = self._system, self.moves
        xs = np.array([s.x0, *(move.x for move in moves)])
        rs = np.array([self._r0, *(move.r for move in moves)])
        exponents = np.array(list(islice(cycle(self._d_exponents), len(moves))), int)
        us = [move.u for move in moves if move.u is not None]
        alphas = self._unscale([move.alpha for move in moves], s.x_exponent - exponents)
        f, gap, e, e_a, true_r = self._measure(xs)
        xs = self._unscale(xs, s.x_exponent)
        return Run(
            method=method,
            precision=s.precision,
            status=stop.status,
            message=stop.message(len(moves)),
            x=xs[-1],
            xs=xs,
            rs=self._unscale(rs, s.r_exponent),
            ds=self._unscale([move.d for move in moves], exponents[:, None]).reshape(-1, s.n),
            alphas=alphas + 0,  # turns −0.0 into 0.0
            betas=self._unscale([move.beta for move in moves if move.beta is not None], 0),
            residual_norms=_times_two_to(self._norms(rs, rs), s.r_exponent),
            fs=f,
            gaps=gap,
            error_norms=e,
            error_a_norms=e_a,
            true_residual_norms=true_r,
            us=self._unscale(us, exponents[:, None]) if us else None,
            coefficients=tuple(
                self._unscale(move.coefficients, exponents[k] - exponents[: len(move.coefficients)])
                for k, move in enumerate(moves if us else ())
            ),
        )

    def _measure(self, xs: Array) -> tuple[Array, ...]:
        """f, f − f*, ‖e‖, ‖e‖_A and ‖b − Ax‖ at each row, in float64 or exactly."""
        s = self._system
        xs = xs if s.exact else xs.astype(float, copy=False)
        rs = s.b - (s.A @ xs.T).T
        f_exponent = s.r_exponent + s.x_exponent
        f = s.c - self._unscale((xs * (s.b + rs)).sum(axis=1) / 2, f_exponent)
        gap = e = e_a = np.full(len(xs), np.nan)
        if s.solution is not None:
            errors = xs - s.solution
            e = _times_two_to(self._norms(errors, errors), s.x_exponent)
            if s.semidefinite:
                scaled = self._norms(errors, (s.A @ errors.T).T)
                e_a = _times_two_to(scaled * 2 ** (f_exponent % 2 / 2), f_exponent // 2)
                gap = e_a * (e_a / 2)
        return f, gap, e, e_a, _times_two_to(self._norms(rs, rs), s.r_exponent)

    def _norms(self, u: Array, v: Array) -> Array:
        """√(uᵀv), row by row."""
        if self._system.exact:
            return np.array([square_root(product) for product in (u * v).sum(axis=1)])
        squares = np.vecdot(u, v, dtype=float)
        return np.sqrt(squares if u is v else np.maximum(squares, 0))

    def _unscale(self, values: Array | Sequence[Scalar], exponent: int | Array) -> Array:
        if self._system.exact:
            return np.array(values, dtype=object)
        array = np.asarray(values, dtype=float)
        return _times_two_to(array, exponent) if array.size else array


def _times_two_to(values: Array, exponent: int | Array) -> Array:
    return values if isinstance(exponent, int) and exponent == 0 else np.ldexp(values, exponent)
