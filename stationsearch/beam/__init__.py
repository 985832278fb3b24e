"""Branch, bound and remember in a widening beam, and the bounds that it uses."""

from rulelang.constraints import Peak, ULine
from rulelang.support import WITH_LINE_LIMITS

SUPPORT = WITH_LINE_LIMITS.plus(ULine, Peak)
"""Its proofs hold under all of these. Some it leaves out of its balances, for others to mend."""
