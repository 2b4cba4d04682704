"""A run's iterates, stored compactly once there are many of them."""

from array import array
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, overload

import numpy as np

from core.base.arrays import Array

from .methods.base import Iterate
from .steps.base import Trial

# A block is full at either count. The first block and the latest iterates stay as the method gave them.
BLOCK_ITERATES, BLOCK_TRIALS = 512, 6000
KEPT_TRIALS = 16  # of each search in the other blocks; a page draws no more
_ARRAYS = ("g", "direction", "state", "origin")
_ITERATE_BYTES, _TRIAL_BYTES, _ARRAY_BYTES = 220, 150, 120  # Python's own overheads


def _bytes(arrays: Sequence[Array | None]) -> int:
    return sum({id(a): _ARRAY_BYTES + a.nbytes for a in arrays if a is not None}.values())


def _column(arrays: Sequence[Any]) -> Any:
    """One array where they are small and alike, and else as they are: large ones may be shared."""
    first = arrays[0]
    alike = first is not None and first.size <= 64 and all(np.shape(a) == first.shape for a in arrays)
    return np.array(arrays) if alike else arrays


class _Block:
    """Iterates field by field. Of a trial it keeps the step and the value."""

    def __init__(self, iterates: list[Iterate]) -> None:
        fields = dict(zip(Iterate._fields, zip(*iterates, strict=True), strict=True))
        self.x, self._events = np.array(fields["x"]), fields["events"]
        self._numbers = np.array([fields["f"], fields["t"]], dtype=float).T
        self._arrays = {name: _column(fields[name]) for name in _ARRAYS}
        self.counts = np.array([len(trials) for trials in fields["trials"]])
        self._ends = np.minimum(self.counts, KEPT_TRIALS).cumsum()
        self._trials = np.array([trial[:2] for trials in fields["trials"] for trial in trials[:KEPT_TRIALS]])
        self.bytes = (
            self.x.nbytes + self._trials.nbytes + 70 * len(iterates) + 150 * sum(map(len, self._events))
        )
        self.bytes += sum(c.nbytes if isinstance(c, np.ndarray) else _bytes(c) for c in self._arrays.values())

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, k: int) -> Iterate:
        (f, t), count, end = self._numbers[k].tolist(), int(self.counts[k]), self._ends[k]
        trials = tuple(Trial(*pair) for pair in self._trials[end - min(count, KEPT_TRIALS) : end].tolist())
        arrays = {name: column[k] for name, column in self._arrays.items()}
        return Iterate(self.x[k], f, t=t, trials=trials, events=self._events[k], **arrays)


class History(Sequence[Iterate]):
    def __init__(self) -> None:
        self._blocks: list[list[Iterate] | _Block] = []
        self._starts = [0]  # of each block, and then of the latest iterates
        self._latest: list[Iterate] = []
        self._latest_trials = 0
        self._series = array("d")

    def append(self, iterate: Iterate, grad_norm: float, evaluations: tuple[int, int, int]) -> None:
        self._series.fromlist([iterate.f, iterate.t, grad_norm, *evaluations])
        if len(self._latest) >= BLOCK_ITERATES or self._latest_trials >= BLOCK_TRIALS:
            self._blocks.append(_Block(self._latest) if self._blocks else self._latest)
            self._starts.append(self._starts[-1] + len(self._latest))
            self._latest, self._latest_trials = [], 0
        self._latest.append(iterate)
        self._latest_trials += len(iterate.trials)

    def copy(self) -> "History":
        """The iterates alone, unchanged by whatever is appended later."""
        twin = History()
        twin._latest_trials = self._latest_trials
        twin._blocks, twin._starts, twin._latest = [*self._blocks], [*self._starts], [*self._latest]
        return twin

    def __len__(self) -> int:
        return self._starts[-1] + len(self._latest)

    @overload
    def __getitem__(self, k: int) -> Iterate: ...

    @overload
    def __getitem__(self, k: slice) -> Sequence[Iterate]: ...

    def __getitem__(self, k: int | slice) -> Iterate | Sequence[Iterate]:
        if not self._blocks:
            return self._latest[k]
        if isinstance(k, slice):
            return [self[i] for i in range(len(self))[k]]
        k = range(len(self))[k]
        place = bisect_right(self._starts, k) - 1
        return (self._blocks[place] if place < len(self._blocks) else self._latest)[k - self._starts[place]]

    def __iter__(self) -> Iterator[Iterate]:
        return chain((block[k] for block in self._blocks for k in range(len(block))), self._latest)

    def trial_count(self, k: int) -> int:
        """Of the search that led to iterate k, with the trials that were not kept."""
        place = bisect_right(self._starts, k) - 1
        block = self._blocks[place] if place < len(self._blocks) else None
        return (
            int(block.counts[k - self._starts[place]]) if isinstance(block, _Block) else len(self[k].trials)
        )

    def series(self) -> tuple[Array, Array, Array, Array]:
        """For every iterate: f, the step t, the gradient's norm, and the three counts of evaluations."""
        table = np.array(self._series).reshape(-1, 6)
        return table[:, 0], table[:, 1], table[:, 2], table[:, 3:]

    def points(self) -> Array:
        """Every x, one a row."""
        blocks = [*self._blocks, self._latest]
        rows = (b.x.ravel() if isinstance(b, _Block) else np.concatenate([it.x for it in b]) for b in blocks)
        return np.concatenate(list(rows)).reshape(len(self), -1)

    @property
    def bytes(self) -> int:
        """Roughly. The last iterate stands for the others that are stored whole."""
        whole = [*(b for b in self._blocks if isinstance(b, list)), self._latest]
        last, count = self._latest[-1], sum(map(len, whole))
        each = _ITERATE_BYTES + _bytes([last.x, last.g, last.direction, last.state, last.origin])
        trials = self._latest_trials + (sum(len(it.trials) for it in whole[0]) if self._blocks else 0)
        return (
            count * each + _TRIAL_BYTES * trials + sum(b.bytes for b in self._blocks if isinstance(b, _Block))
        )
