"""Lists as the arrays that kernels read."""

from collections.abc import Iterable, Sequence

import numpy as np

from rulelang.constraints import LabelLimit
from rulelang.task import NO_LABEL
from stationsearch.jit.kernel import Ints


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def adjacency(
    pairs: Sequence[tuple[int, int]] | set[tuple[int, int]], size: int
) -> tuple[Ints, Ints]:
    """Lists of neighbours in two arrays: those of `i` are `items[start[i]:start[i + 1]]`."""
    ordered = sorted(pairs)
    counts = np.bincount(ints(owner for owner, _ in ordered), minlength=size)
    start = np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
    return start, ints(item for _, item in ordered)


def columns(values: Sequence[Sequence[int]], size: int) -> Ints:
    """A row for each of `size` tasks, and a column for each list of values."""
    return np.array(values, np.int64).reshape(len(values), size).T.copy()


def label_columns(limits: Sequence[LabelLimit], size: int, first: int = 0) -> Ints:
    """The limits' labels as `columns`, counted on from `first` so that no two limits share one."""
    labels = columns([limit.labels for limit in limits], size)
    counts = labels.max(axis=0, initial=NO_LABEL) + 1
    return np.where(labels == NO_LABEL, NO_LABEL, labels + first + np.cumsum(counts) - counts)
