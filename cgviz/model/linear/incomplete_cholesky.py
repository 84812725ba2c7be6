"""IC(0): Cholesky's LDLᵀ with every entry dropped that is zero in A."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from cgviz.model.arrays import Array, Operator, Scalar, is_sparse
from cgviz.model.linear.system import EXACT_DIGIT_LIMIT, digits
from cgviz.model.outcome import Status, Stop

Tick: TypeAlias = Callable[[], None]
"""Called often during long work; it raises Stop to cancel."""
Factors: TypeAlias = tuple[Operator | None, Array, str]
"""L below its unit diagonal (None if L = I), the diagonal of D, and a note for the user."""

_FIRST_SHIFT = Fraction(1, 1000)
_LEAST_PIVOT = 1e-14
"""A pivot below this share of its diagonal entry is rounding."""
_WORK_PER_TICK = 20_000


class _Breakdown(Exception):
    """Its argument is the row, from 0, whose pivot is not positive."""


def incomplete_cholesky(lower: Operator, diagonal: Array, tick: Tick) -> Factors:
    """Factorise A, or failing that A + σ·diag(A) for a growing σ (Manteuffel's shift)."""
    factorise = _by_rows if is_sparse(lower) else _by_columns
    exact, shift, row = diagonal.dtype == object, Fraction(0), None
    # A shift of n makes any semidefinite matrix diagonally dominant, once it is scaled.
    while shift <= 2 * len(diagonal):
        shifted = diagonal * (1 + (shift if exact else float(shift)))
        try:
            L, pivots = factorise(lower, shifted, 0 if exact else _LEAST_PIVOT, tick)
        except _Breakdown as breakdown:
            row = row or breakdown.args[0] + 1
            shift = 2 * shift or _FIRST_SHIFT
            continue
        note = (
            f"IC(0) broke down at row {row or 0:,}, so it factorised A + {float(shift):g}·diag(A)."
        )
        return L, pivots, note if shift else ""
    raise Stop(Status.INDEFINITE, "IC(0) breaks down under every shift, so A is indefinite")


def _by_columns(lower: Array, diagonal: Array, least: Scalar, tick: Tick) -> tuple[Array, Array]:
    L, pivots = lower.copy(), diagonal.copy()
    for j in range(len(pivots)):
        tick()
        weighted = L[j, :j] * pivots[:j]
        pivots[j] -= L[j, :j] @ weighted
        if not pivots[j] > least * diagonal[j]:
            raise _Breakdown(j)
        column = L[j + 1 :, j]
        column[:] = np.where(column != 0, column - L[j + 1 :, :j] @ weighted, column) / pivots[j]
        if L.dtype == object and digits([pivots[j], *column]) > EXACT_DIGIT_LIMIT:
            reason = f"the fractions of IC(0) would pass {EXACT_DIGIT_LIMIT:,} digits"
            raise Stop(Status.MAX_ITERATIONS, reason)
    return L, pivots


def _by_rows(lower: Any, diagonal: Array, least: Scalar, tick: Tick) -> tuple[Operator, Array]:
    """For CSR with sorted rows. Each row waits for earlier ones, so NumPy cannot help."""
    L, pivots = lower.copy(), diagonal.copy()
    # Memory views index as quickly as lists, without an object for each entry.
    arrays: list[Any] = [L.indptr, L.indices, L.data, pivots]
    starts, columns, entries, D = (array.data for array in arrays)
    work = 0
    for i in range(len(pivots)):
        weighted: dict[int, float] = {}
        pivot = D[i]
        floor = least * pivot
        for p in range(starts[i], starts[i + 1]):
            j, entry = columns[p], entries[p]
            if weighted:
                for q in range(starts[j], starts[j + 1]):
                    if columns[q] in weighted:
                        entry -= weighted[columns[q]] * entries[q]
            weighted[j] = entry
            entries[p] = multiplier = entry / D[j]
            pivot -= multiplier * entry
        if not pivot > floor:
            raise _Breakdown(i)
        D[i] = pivot
        work += 1 + len(weighted) ** 2
        if work > _WORK_PER_TICK:
            work = 0
            tick()
    return L, pivots
