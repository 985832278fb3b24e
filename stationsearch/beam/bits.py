"""Sets of tasks as rows of 64-bit words."""

import numpy as np

from stationsearch.jit.kernel import Bits, inlined

# The top six bits of this number differ for each shift to the left.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_SHIFT_BY_TOP_BITS = np.argsort([(_DE_BRUIJN << shift) % 2**64 >> 58 for shift in range(64)])


@inlined
def has_bit(sets: Bits, row: int, task: int) -> bool:
    return bool(sets[row, task >> 6] >> np.uint64(task & 63) & np.uint64(1))


@inlined
def flip_bit(sets: Bits, row: int, task: int) -> None:
    sets[row, task >> 6] ^= np.uint64(1) << np.uint64(task & 63)


@inlined
def lowest_bit(word: np.uint64) -> int:
    """The place of the lowest bit that is set. There must be one."""
    alone = word & (~word + np.uint64(1))
    return int(_SHIFT_BY_TOP_BITS[alone * np.uint64(_DE_BRUIJN) >> np.uint64(58)])
