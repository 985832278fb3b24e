"""Rows that look like tasks but hold the sum of a section, which would count its work twice."""

import re
from collections.abc import Mapping
from fractions import Fraction

from taktline.readers.body import Row
from taktline.readers.columns import Roles
from taktline.readers.traits import is_about


def section_sums(rows: list[Row], amounts: Mapping[int, Fraction]) -> list[Row]:
    """The rows that head, or else close, sections with their sums, where all rows fall into such.

    One time is often the sum of its neighbours by chance. A whole table of them is not.
    """
    if not all(row.number in amounts for row in rows):
        return []
    for ordered in (rows, rows[::-1]):
        sums = _heads(ordered, amounts)
        if sums and len(rows) - len(sums) >= max(3, 2 * len(sums)):
            return sorted(sums, key=lambda row: row.number)
    return []


def _heads(rows: list[Row], amounts: Mapping[int, Fraction]) -> list[Row]:
    heads: list[Row] = []
    work, is_open = Fraction(0), False
    for row in rows:
        if is_open:
            work += amounts[row.number]
            is_open = not is_about(amounts[heads[-1].number], work)
        else:
            heads.append(row)
            work, is_open = Fraction(0), True
    return [] if is_open else heads


def stand_out(sums: list[Row], rows: list[Row], roles: Roles) -> bool:
    """Whether their ids differ from all others in kind, as `A` from `7`, or `2` from `2.1`."""
    numbers = {row.number for row in sums}
    kinds: dict[bool, set[str]] = {True: set(), False: set()}
    for row in rows:
        text = row.at(roles.one("task")).text
        kinds[row.number in numbers].add(re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "A", text)))
    is_coded = all("9" in kind for kind in kinds[False])
    return len(sums) > 1 and is_coded and kinds[True].isdisjoint(kinds[False])
