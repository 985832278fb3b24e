"""Rows that look like tasks but hold the sum of others, which would count their work twice.

One time is often the sum of its neighbours by chance. So a sum counts as evidence only together
with something else: where it stands, how its row looks, or how many more there are like it.
"""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from enum import IntEnum
from fractions import Fraction
from itertools import accumulate, pairwise, takewhile
from math import gcd, lcm, prod
from typing import NamedTuple

from taktline.io.readers.body import Row
from taktline.io.readers.columns import LINKS, Roles
from taktline.io.readers.traits import is_about

# The odds of a coincidence, below which sums are asked about, or else warned of.
_RARE, _UNCOMMON = 1 / 1000, 1 / 200
# The same for the one longest time, where it sums the rows from an end of the table.
_RARE_AT_AN_END = 1 / 12


class Evidence(IntEnum):
    """How sure it is that a row is a sum."""

    WEAK = 1
    STRONG = 2
    SURE = 3


class Suspects(NamedTuple):
    """Rows that may be sums of others."""

    evidence: Evidence
    rows: list[int]


def suspected_sums(
    rows: list[Row],
    amounts: Mapping[int, Fraction],
    roles: Roles,
    tasks: set[int],
    excess: Fraction,
) -> Suspects | None:
    """The best case for some rows being sums. `tasks` are the rows known to be none.

    `excess` is how far the times overshoot the table's own total, if it has one.
    """
    if len(rows) < 3 or not all(row.number in amounts for row in rows):
        return None
    scale = lcm(*(amounts[row.number].denominator for row in rows))
    times = {row.number: int(amounts[row.number] * scale) for row in rows}
    cases: list[Suspects] = []
    for ordered in (rows, rows[::-1]):
        column = _Column(ordered, times, roles, tasks)
        cases += [*column.cases(), *column.left_out(excess * scale)]
    for grand, rest in ((rows[-1], rows[:-1]), (rows[0], rows[1:])):
        if grand.number in tasks or times[grand.number] < max(times.values()):
            continue
        whole = sum(times[row.number] for row in rest)
        # Beside many tasks, even a total that is rounded or a little out of date stands out.
        if len(rest) > 4 and 20 * abs(times[grand.number] - whole) < whole:
            cases.append(Suspects(Evidence.STRONG, [grand.number]))
        for case in (
            c for r in (rest, rest[::-1]) for c in _Column(r, times, roles, tasks).cases()
        ):
            work = whole - sum(times[number] for number in case.rows)
            if is_about(times[grand.number], work):
                cases.append(Suspects(Evidence.STRONG, [*case.rows, grand.number]))
    best = max(cases, key=lambda case: (case.evidence, len(case.rows)), default=None)
    return best and Suspects(best.evidence, sorted(best.rows))


class _Column:
    """The times in one direction, in which a sum stands before the rows that it adds up."""

    def __init__(
        self, rows: list[Row], times: Mapping[int, int], roles: Roles, tasks: set[int]
    ) -> None:
        self._rows, self._roles = rows, roles
        self._times = [times[row.number] for row in rows]
        self._before = [0, *accumulate(self._times)]
        self._may_sum = [row.number not in tasks for row in rows]
        self._ids = [row.at(roles.one("task")).text for row in rows]

    def cases(self) -> Iterator[Suspects]:
        for find in (self._in_a_chain, self._largest, self._in_blocks, self._odd, self._parents):
            for evidence, heads in find():
                if evidence and heads:
                    yield Suspects(evidence, [self._rows[head].number for head in heads])

    def left_out(self, excess: Fraction) -> Iterator[Suspects]:
        """The sums that a total leaves out."""
        heads = [at for at in range(len(self._rows)) if excess > 0 and self._size(at) > 1]
        for group in (heads, *([head] for head in heads)):
            if is_about(sum(self._times[head] for head in group), excess):
                yield Suspects(Evidence.STRONG, [self._rows[head].number for head in group])

    def _in_a_chain(self) -> Iterator[tuple[Evidence | None, list[int]]]:
        """Sections that follow each other from the first row."""
        heads, at = [], 0
        while at < len(self._rows) and (size := self._size(at)):
            heads.append(at)
            at += size + 1
        if at < len(self._rows):
            heads = [head for head in heads if self._size(head) > 1]
            yield self._against_chance(heads), heads
        elif (tasks := at - len(heads)) >= max(3, 2 * len(heads)):
            yield Evidence.SURE if self._have_own_ids(heads) else Evidence.STRONG, heads
        elif tasks > len(heads):
            is_strong = sum(self._size(h) > 1 for h in heads) > 1 or self._have_own_ids(heads)
            yield Evidence.STRONG if is_strong else Evidence.WEAK, heads

    def _largest(self) -> Iterator[tuple[Evidence | None, list[int]]]:
        """The longest times, for as long as each is a sum."""
        order = sorted(range(len(self._rows)), key=lambda at: -self._times[at])
        heads = list(takewhile(lambda at: self._size(at) > 1, order))
        if len(heads) != 1:
            yield self._against_chance(heads), heads
        elif self._times[order[0]] > 1.5 * self._times[order[1]]:
            size = self._size(order[0])
            is_at_an_end = order[0] in (0, len(self._rows) - size - 1)
            if size > 2:
                is_rare = is_at_an_end and (size > 3 or self._odds(heads) < _RARE_AT_AN_END)
                yield Evidence.STRONG if is_rare else Evidence.WEAK, heads

    def _in_blocks(self) -> Iterator[tuple[Evidence | None, list[int]]]:
        """Sections that blank rows, headings or totals part from each other."""
        spans = [{row.number, *(more.number for more in row.more)} for row in self._rows]
        gaps = (len(a | b) <= max(a | b) - min(a | b) for a, b in pairwise(spans))
        starts = [0, *(at for at, is_gap in enumerate(gaps, 1) if is_gap), len(spans)]
        sizes = {a: b - a - 1 for a, b in pairwise(starts) if b - a > 2 and self._sums(a, b)}
        if sizes and len(starts) > 2:
            is_strong = max(sizes.values()) > 2 or len(sizes) > 1
            yield Evidence.STRONG if is_strong else Evidence.WEAK, list(sizes)

    def _odd(self) -> Iterator[tuple[Evidence | None, list[int]]]:
        """Rows unlike the others, by their ids, their blank cells or their lack of precedence."""
        count = len(self._rows)
        filled = Counter(column for row in self._rows for column in row.cells)
        usual = {column for column, rows in filled.items() if 2 * rows > count}
        usual -= {column.number for column in self._roles.all(*LINKS)}
        looks = defaultdict(list)
        for at, row in enumerate(self._rows):
            if self._may_sum[at]:
                looks[_kind(self._ids[at]), frozenset(usual - row.cells.keys())].append(at)
        is_ordered = 2 * sum(self._may_sum) <= count
        for odd in (rows for rows in looks.values() if 2 * len(rows) < count):
            sizes = {a: b - a - 1 for a, b in pairwise([*odd, count]) if self._sums(a, b)}
            if sum(sizes.values()) > len(sizes) + 1 and 4 * len(sizes) >= 3 * len(odd):
                yield Evidence.STRONG, list(sizes)
            elif all(self._size(at) > 1 for at in odd):
                is_strong = is_ordered and sum(map(self._size, odd)) > 2
                yield Evidence.STRONG if is_strong else Evidence.WEAK, odd

    def _parents(self) -> Iterator[tuple[Evidence | None, list[int]]]:
        """A row such as `2` that sums `2.1` and `2.2`, whatever stands under those."""
        children: dict[str, list[int]] = defaultdict(list)
        for name, time in zip(self._ids, self._times, strict=True):
            if child := re.fullmatch(r"(.+)[.-]\w+|(\d+)[a-z]|([A-Za-z]+)\d+", name):
                children[child[child.lastindex or 0]].append(time)
        sums = {name: sum(times) for name, times in children.items() if len(times) > 1}
        parents = (at for at, name in enumerate(self._ids) if name in sums and self._may_sum[at])
        yield (
            Evidence.STRONG,
            [at for at in parents if is_about(self._times[at], sums[self._ids[at]])],
        )

    def _sums(self, head: int, end: int) -> bool:
        work = self._before[end] - self._before[head + 1]
        return self._may_sum[head] and is_about(self._times[head], work)

    def _size(self, head: int) -> int:
        """How many of the rows after it a row sums; 0 if none."""
        goal = self._before[head + 1] + self._times[head]
        last = bisect_right(self._before, goal) - 1
        ends = [
            end for end in (last, last + 1) if end < len(self._before) and self._sums(head, end)
        ]
        return min(ends, key=lambda end: abs(self._before[end] - goal), default=head + 1) - head - 1

    def _against_chance(self, heads: list[int]) -> Evidence | None:
        odds = self._odds(heads) if len(heads) > 1 else 1
        return Evidence.STRONG if odds < _RARE else Evidence.WEAK if odds < _UNCOMMON else None

    def _odds(self, heads: list[int]) -> float:
        """A running sum moves by the mean time, and hits a time if it lands within one step."""
        work = self._before[-1] - sum(self._times[head] for head in heads)
        mean, step = work / (len(self._times) - len(heads)), gcd(*self._times)
        return prod(min(max(step, self._times[head] / 100) / mean, 1.0) for head in heads)

    def _have_own_ids(self, heads: list[int]) -> bool:
        """Whether their ids differ from all others in kind, as `A` from `7`, or `2` from `2.1`."""
        sums = set(heads)
        others = {_kind(name) for at, name in enumerate(self._ids) if at not in sums}
        is_coded = all("9" in kind for kind in others)
        return len(heads) > 1 and is_coded and others.isdisjoint(_kind(self._ids[h]) for h in heads)


def _kind(name: str) -> str:
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "A", name))
