"""A quicker product for a large sparse matrix with few diagonals, as on a regular grid."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cgviz.model.arrays import Array

_MOST_DIAGONALS = 27
_LEAST_FILL = 0.8
_SAMPLED_ROWS = 64
_BLOCK = 100_000
"""Rows at a time: their sums stay in the cache from one diagonal to the next."""


def banded_product(A: Any) -> Callable[[Array], Array] | None:
    """v ↦ Av for a CSR matrix; None unless its entries fill a few diagonals near the main one.

    Stored by diagonals, the product reads no indices and runs on vector instructions.
    """
    from scipy.sparse import dia_array

    n, offsets = A.shape[0], _sampled_offsets(A)
    reach = int(np.abs(offsets).max())
    sparsely_filled = A.nnz < _LEAST_FILL * len(offsets) * n
    if len(offsets) > _MOST_DIAGONALS or reach > _BLOCK // 4 or sparsely_filled:
        return None
    by_column = np.zeros((len(offsets), n))
    for entries, offset in zip(by_column, offsets.tolist(), strict=True):
        entries[max(offset, 0) : n + min(offset, 0)] = A.diagonal(offset)
    if np.count_nonzero(by_column) != np.count_nonzero(A.data):
        return None  # the sample missed a diagonal
    blocks: list[tuple[slice, Any, slice]] = []
    # With whole grid lines in each block, constant coefficients make the inner blocks equal,
    # and one copy serves them all from the cache.
    size = _BLOCK - _BLOCK % max(reach, 1)
    for start in range(0, n, size):
        end = min(start + size, n)
        low, high = max(start - reach, 0), min(end + reach, n)
        entries, inner = by_column[:, low:high], size < start < n - size - reach
        if not (inner and np.array_equal(entries, blocks[-1][1].data)):
            parts = entries.copy(), offsets + start - low
            block = dia_array(parts, shape=(end - start, high - low))
        blocks.append((slice(start, end), block, slice(low, high)))

    def product(v: Array) -> Array:
        result = np.empty(n)
        for rows, block, columns in blocks:
            result[rows] = block @ v[columns]
        return result

    return product


def _sampled_offsets(A: Any) -> Array:
    rows = np.random.default_rng(0).integers(A.shape[0], size=_SAMPLED_ROWS)
    found = [A.indices[A.indptr[row] : A.indptr[row + 1]] - row for row in rows]
    return np.unique(np.concatenate([[0], *found]))
