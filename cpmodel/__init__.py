"""Problem to CP-SAT and MIP models; proofs of conflict and redundancy."""

from rulelang.support import BASIC

SUPPORT = BASIC
