"""The tables of one product, with their tasks matched and numbered alike."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import combinations

from rulelang import logic
from rulelang.checks.matching import Entry, Matching, Same
from rulelang.checks.wording import listed
from rulelang.constraints import Precedence
from rulelang.findings import Finding, InputError, Location, Source, about, error, in_words
from rulelang.graph import as_bits, connected_groups
from rulelang.merging.conditions import ways_of
from rulelang.merging.voting import Voter, Wait
from rulelang.names import name_key
from rulelang.problem import Problem
from rulelang.units import SECONDS

WIDE_SPREAD = Fraction(1, 5)
# With fewer tasks than this, other times and other arcs say too little of another product.
_FEWEST_TO_JUDGE = 8


class Tables:
    """Tasks are numbered by their words, so that no result depends on a table's ids or rows.

    Raises `InputError` where a table is of another product, or a match cannot be told.
    """

    def __init__(self, problems: Sequence[Problem], labels: Sequence[str], same: Same) -> None:
        self.problems, self.labels = problems, labels
        self.matching = matching = Matching(problems, labels, same)
        self.unit = next((problem.unit for problem in problems if problem.unit), None)
        shown = matching.groups()
        names = matching.names()
        self.rows = sorted(range(len(shown)), key=lambda row: self._key(shown[row]))
        """For each task, its row in the result."""
        self.groups = [shown[row] for row in self.rows]
        self.names = [names[row] for row in self.rows]
        self.number = {entry: task for task, group in enumerate(self.groups) for entry in group}
        if faults := list(self._other_products()) or list(matching.undecided()):
            raise InputError(faults)

    def in_order(self) -> list[int]:
        """The tasks as the result lists them."""
        return sorted(range(len(self.rows)), key=self.rows.__getitem__)

    def description(self, task: int) -> str:
        """The first that a table gives, where one table's names may describe another's ids."""
        for entry in self.groups[task]:
            own = self.matching.task(entry)
            text = own.description or (own.name if self.matching.words(entry) else "")
            if own.description or (text and self._is_an_id(task)):
                return text
        return ""

    def called(self, task: int) -> str:
        """`3 (Fit felt pad)`."""
        name, description = self.names[task], " ".join(self.description(task).split())
        is_telling = description and name_key(description) != name_key(name)
        return f"{name} ({description})" if is_telling else name

    def listed(self, tables: Sequence[int]) -> str:
        return in_words(self.labels[table] for table in tables)

    def time(self, entry: Entry) -> Fraction:
        """In the result's unit. A table with no unit is taken to have that one."""
        problem = self.problems[entry.table]
        scale = SECONDS[problem.unit] / SECONDS[self.unit] if problem.unit and self.unit else 1
        return self.matching.task(entry).time * problem.tick * scale

    @cached_property
    def rules(self) -> list[list[Precedence]]:
        """Each table's precedence in the common numbers, with a rule for each part of an `and`."""
        rules = []
        for table, problem in enumerate(self.problems):
            number = self.numbering(table)
            renumbered = (rule.renumbered(number) for rule in problem.all(Precedence))
            rules.append(
                [
                    Precedence(rule.task, part, rule.source)
                    for rule in renumbered
                    for part in logic.conjuncts(logic.simplified(rule.condition))
                ]
            )
        return rules

    @cached_property
    def voters(self) -> list[Voter]:
        """Each table's rules of `and` and `or`."""
        return [
            Voter.of(
                len(self.groups),
                as_bits(self.numbering(table).values()),
                [Wait(r.task, ways_of(r.condition)) for r in own if logic.is_monotone(r.condition)],
            )
            for table, own in enumerate(self.rules)
        ]

    def numbering(self, table: int) -> dict[int, int]:
        tasks = range(len(self.problems[table].tasks))
        return {task: self.number[Entry(table, task)] for task in tasks}

    def source(self, table: int, wait: Wait) -> Source:
        """Where the table says what the task waits for, or failing that, declares it."""
        rules = self._rules_by_task.get((table, wait.task), [])
        naming = (r for r in rules if as_bits(logic.tasks_in(r.condition)) & wait.named)
        if rule := next(naming, rules[0] if rules else None):
            return rule.source
        return self.problems[table].tasks[dict(self.groups[wait.task])[table]].source

    def findings(self) -> Iterator[Finding]:
        """Near matches, and the tasks that only some tables have."""
        yield from (near := list(self.matching.near()))
        offered = {name for finding in near for name in finding.tasks}
        for table, label in enumerate(self.labels):
            lacked = [t for t in self.in_order() if table not in dict(self.groups[t])]
            if lacked := [task for task in lacked if self.names[task] not in offered]:
                them = "them" if lacked[1:] else "it"
                message = f"Table {label} lacks {listed(map(self.called, lacked))}."
                hint = f"The result keeps {them}, and {label} has no vote on {them}."
                sources = [self.matching.task(self.groups[task][0]).source for task in lacked]
                names = [self.names[task] for task in lacked]
                yield about(sources, "task-differs", "warning", message, hint, names)

    @cached_property
    def _rules_by_task(self) -> dict[tuple[int, int], list[Precedence]]:
        found: dict[tuple[int, int], list[Precedence]] = {}
        for table, rules in enumerate(self.rules):
            for rule in rules:
                found.setdefault((table, rule.task), []).append(rule)
        return found

    def _is_an_id(self, task: int) -> bool:
        return not self.matching.words(self.groups[task][0])

    def _key(self, group: list[Entry]) -> tuple[str, str]:
        words = (key for entry in group for key in self.matching.words(entry))
        return min(words, default=""), name_key(self.matching.task(group[0]).name)

    def _other_products(self) -> Iterator[Finding]:
        everyone = range(len(self.problems))
        alike = [pair for pair in combinations(everyone, 2) if not self._difference(*pair)]
        product = max(connected_groups(alike), key=len, default=[0])
        for table in everyone:
            if table not in product:
                files = [self.problems[each].syntax.file for each in (table, product[0])]
                message = (
                    f"{files[0]} seems to be of another product than {files[1]}: "
                    f"{self._difference(product[0], table)}."
                )
                hint = (
                    "Leave it out. If it is the same product, give its tasks the same "
                    'descriptions, or say which is which with --same "X=Y".'
                )
                yield error("other-product", message, hint, Location(files[0]))

    def _difference(self, first: int, second: int) -> str:
        """Why two tables cannot be of one product; empty where they may be."""
        if {first, second} <= {entry.table for entry in self.matching.stated}:
            return ""
        groups = [dict(group) for group in self.groups]
        pairs = [
            (Entry(first, group[first]), Entry(second, group[second]))
            for group in groups
            if first in group and second in group
        ]
        sizes = [len(self.problems[table].tasks) for table in (first, second)]
        if 2 * len(pairs) < min(sizes):
            share = f"only {len(pairs):,} of its {sizes[1]:,} tasks" if pairs else "no task"
            return f"they share {share}"
        if len(pairs) < _FEWEST_TO_JUDGE or any(all(map(self.matching.words, p)) for p in pairs):
            return ""
        times = [sorted(map(self.time, pair)) for pair in pairs]
        far = sum(longer > shorter * (1 + WIDE_SPREAD) for shorter, longer in times)
        arcs = [
            {(rule.task, task) for rule in self.rules[t] for task in logic.tasks_in(rule.condition)}
            for t in (first, second)
        ]
        if 2 * far > len(pairs) and 2 * len(arcs[0] & arcs[1]) < min(map(len, arcs)):
            return "only their ids match, and most of their times and rules differ"
        return ""
