"""Problem to CP-SAT and MIP models; proofs of conflict and redundancy."""

from rulelang.constraints import Peak, TwoSided, ULine
from rulelang.support import WITH_LINE_LIMITS

SUPPORT = WITH_LINE_LIMITS.plus(TwoSided, ULine, Peak)
WINDOW_SUPPORT = WITH_LINE_LIMITS.plus(TwoSided, Peak)
"""Of the search that rebalances a few consecutive stations at a time."""
