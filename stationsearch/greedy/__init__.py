"""Filling stations by a priority rule, in plain Python."""

from rulelang.support import BASIC

SUPPORT = BASIC
