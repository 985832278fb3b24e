"""Filling stations by a priority rule, in plain Python."""

from rulelang.support import WITH_EVERY_TEST

SUPPORT = WITH_EVERY_TEST
