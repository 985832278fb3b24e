"""Kinds of rule and of test that nothing in Taktline knows."""

from dataclasses import dataclass

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.findings import Location, Source

NEW = Source(Location("line", 99), "a new rule", "New")


@dataclass(frozen=True)
class UnknownSetting(kinds.Setting):
    source: Source = NEW


@dataclass(frozen=True)
class UnknownAtom:
    task: int


UNKNOWN_RULES = [
    UnknownSetting(),
    kinds.Placement(logic.Not(UnknownAtom(0)), NEW),
    kinds.Preference((UnknownAtom(0),), 1, NEW),
]
