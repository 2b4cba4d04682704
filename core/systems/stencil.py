"""Products with a matrix whose rows nearly all repeat one pattern, as those of a Laplacian on a grid do."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core.base.arrays import Array

_LEAST_ROWS = 20_000  # with fewer, NumPy's calls cost more than they save
_MOST_ODD = 0.03  # the share of rows that may differ from the pattern


class Stencil:
    """It subtracts shifted copies of a vector, and so reads no entries.

    The terms of a row are added from left to right, as in SciPy's product, so it rounds as that does.
    """

    def __init__(
        self, entries: sparse.csr_array, pattern: list[tuple[int, float]], odd: NDArray[np.intp]
    ) -> None:
        self._entries, self._pattern = entries, pattern
        self._odd, self._odd_rows = odd, entries[odd].sorted_indices()
        self.shape, self.diagonal = entries.shape, entries.diagonal

    def __matmul__(self, v: Array) -> Array:
        if v.ndim != 1:
            return self._entries @ v
        start, end = max(-self._pattern[0][0], 0), len(v) - max(self._pattern[-1][0], 0)
        product = np.empty(len(v))
        rows = product[start:end]
        for place, (offset, entry) in enumerate(self._pattern):
            shifted = v[start + offset : end + offset]
            if not place:
                np.multiply(shifted, entry, out=rows)
            elif entry == -1:
                rows -= shifted
            else:
                rows += entry * shifted
        product[self._odd] = self._odd_rows @ v
        return product


def as_stencil(entries: sparse.csr_array, offsets: list[int]) -> Stencil | None:
    """None unless that is quicker than storing the diagonals with these offsets, which are ascending."""
    if (n := entries.shape[0]) < _LEAST_ROWS:
        return None
    pattern, usual = [], np.ones(n, dtype=bool)
    for offset in offsets:
        diagonal = np.pad(entries.diagonal(offset), (max(-offset, 0), max(offset, 0)), constant_values=np.nan)
        pattern.append((offset, entry := float(np.nanmedian(diagonal))))
        usual &= diagonal == entry
    odd = np.flatnonzero(~usual)
    quick = sum(entry != -1 for _, entry in pattern) <= 1 and len(odd) <= _MOST_ODD * n
    return Stencil(entries, pattern, odd) if quick else None
