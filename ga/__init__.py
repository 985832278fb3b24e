"""Problem to penalty evaluator; the genetic algorithms."""

from rulelang.support import BASIC

SUPPORT = BASIC
