"""Problem to penalty evaluator; the genetic algorithms."""

from rulelang.constraints import Peak
from rulelang.support import WITH_EVERY_TEST, WITH_LINE_LIMITS

SUPPORT = WITH_LINE_LIMITS.plus(Peak)
PUBLISHED_SUPPORT = WITH_EVERY_TEST
"""Of the two published algorithms, whose fitness knows neither today nor machines owned."""
