"""Keeps each residual of CG orthogonal to all before it, as it would be without rounding."""

import numpy as np

from cgviz.model.arrays import Array, Scalar
from cgviz.model.growing import GrowingArray
from cgviz.model.outcome import Status, Stop

BASIS_LIMIT = 25_000_000
"""The most numbers stored for one run: 200 MB in float64."""


class ResidualBasis:
    """The r_i and z_i = M⁻¹r_i so far, scaled so that r_iᵀz_i = 1."""

    def __init__(self, n: int, preconditioned: bool) -> None:
        limit = BASIS_LIMIT // (n * (1 + preconditioned))
        self._rs = GrowingArray(limit)
        self._zs = GrowingArray(limit) if preconditioned else self._rs

    def add(self, r: Array, z: Array, rz: Scalar) -> None:
        if not self._rs.room:
            reason = f"reorthogonalisation may store no more than {BASIS_LIMIT:,} numbers"
            raise Stop(Status.MAX_ITERATIONS, reason)
        scale = 1 / np.sqrt(rz) if rz > 0 else 0
        self._rs.extend((r * scale)[None])
        if self._zs is not self._rs:
            self._zs.extend((z * scale)[None])

    def orthogonalise(self, r: Array) -> Array:
        """r less its parts along the earlier residuals, for the inner product uᵀM⁻¹v."""
        # One pass of classical Gram–Schmidt leaves rounding behind; two are enough.
        for _ in range(2):
            r = r - (self._zs.rows @ r) @ self._rs.rows
        return r
