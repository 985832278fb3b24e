"""Problem to CP-SAT and MIP models; proofs of conflict and redundancy."""

from rulelang.constraints import TwoSided
from rulelang.support import WITH_LINE_LIMITS

SUPPORT = WITH_LINE_LIMITS.plus(TwoSided)
