"""The checks that need no solver."""

from rulelang.bundle_rules import BundleRule
from rulelang.support import BASIC_CHECKS

SUPPORT = BASIC_CHECKS.plus(BundleRule)
"""What any check needs: beside these kinds, precedence and choices keep their meaning, and
`subproblems.loosened` can take each out. A shortcut that assumes more has its own `Support`."""
