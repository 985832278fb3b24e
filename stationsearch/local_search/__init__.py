"""The one local search: annealing and packing over a balance laid out in arrays."""

from rulelang.support import BASIC

SUPPORT = BASIC
