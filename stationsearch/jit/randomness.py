"""A small random generator (SplitMix64) whose state the caller owns, so that runs repeat."""

import numpy as np

from stationsearch.jit.kernel import Bits, inlined


def generator(seed: int) -> Bits:
    return np.random.SeedSequence(seed % 2**64).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def random_bits(state: Bits) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_below(state: Bits, limit: int) -> int:
    """From 0 to `limit` - 1, for a limit of at most 2**32."""
    return int(
        np.int64(((random_bits(state) >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32))
    )


@inlined
def random_share(state: Bits) -> float:
    """From 0 to just below 1."""
    return float(np.int64(random_bits(state) >> np.uint64(11))) * 2.0**-53
