"""Decides whether a matrix is symmetric, and says where it is not."""

import numpy as np

from cgviz.model.arrays import Operator, has_entries, is_sparse, norm
from cgviz.model.errors import InputError


class NotSymmetricError(InputError):
    """A is rectangular or not symmetric: the normal equations would do."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"{cause} These methods need a symmetric A; for any other, solve the normal equations."
        )


def symmetrised(A: Operator, tolerance: float) -> tuple[Operator, str]:
    """A, with any asymmetry below the relative `tolerance` averaged out, and a note if so."""
    rows, columns = A.shape
    if rows != columns:
        raise NotSymmetricError(f"A is {rows}×{columns}, which is not square.")
    if not has_entries(A):
        _probe(A, max(tolerance, 1e-8))
        return A, ""
    i, j = (A != A.T).nonzero()
    if len(i) == 0:
        return A, ""
    upper, lower = np.ravel(A[i, j]), np.ravel(A[j, i])
    roots = np.sqrt(np.abs(A.diagonal()))
    scale = np.maximum(roots[i] * roots[j], np.maximum(np.abs(upper), np.abs(lower)))
    gaps = np.abs(upper / scale - lower / scale)
    worst = int(gaps.argmax())
    if gaps[worst] > tolerance:
        row, column = i[worst] + 1, j[worst] + 1
        raise NotSymmetricError(
            f"A is not symmetric: entry ({row}, {column}) is {upper[worst]:.15g} "
            f"but entry ({column}, {row}) is {lower[worst]:.15g}."
        )
    mean = A / 2 + A.T / 2
    note = f"A is symmetric only to rounding (relative gap {gaps[worst]:.0e}); (A + Aᵀ)/2 is used."
    return (mean.tocsr() if is_sparse(mean) else mean), note


def _probe(A: Operator, tolerance: float) -> None:
    u, v = np.random.default_rng(0).standard_normal((2, A.shape[0]))
    Au, Av = A @ u, A @ v
    if np.iscomplexobj(Au) or not np.isfinite(Au).all():
        raise InputError("The operator A must return finite real numbers.")
    if abs(v @ Au - u @ Av) > tolerance * (norm(Au) * norm(v) + norm(Av) * norm(u)):
        raise NotSymmetricError("A is not symmetric: uᵀAv and vᵀAu differ for random u and v.")
