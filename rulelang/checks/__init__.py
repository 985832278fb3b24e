"""The checks that need no solver."""

from rulelang.constraints import Peak, TwoSided, ULine
from rulelang.support import CHECKS_WITH_LINE_LIMITS

SUPPORT = CHECKS_WITH_LINE_LIMITS.plus(TwoSided, ULine, Peak)
"""What any check needs: beside these kinds, precedence and choices keep their meaning, and
`subproblems.loosened` can take each out. A shortcut that assumes more has its own `Support`."""
