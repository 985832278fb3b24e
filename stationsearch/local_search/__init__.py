"""The one local search: annealing and packing over a balance laid out in arrays."""

from rulelang.constraints import Peak, ULine
from rulelang.support import WITH_LINE_LIMITS

SUPPORT = WITH_LINE_LIMITS.plus(ULine, Peak)
