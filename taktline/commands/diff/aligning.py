"""The second input of a `diff`, with its tasks under the ids that the first gives them."""

from collections.abc import Iterator
from dataclasses import replace

from rulelang import logic
from rulelang.checks.declarations import ProblemPair
from rulelang.checks.descriptions import description_findings
from rulelang.checks.matching import Entry, Matching, Same, labels_of
from rulelang.constraints import Precedence
from rulelang.findings import Finding
from rulelang.problem import Problem
from rulelang.task import Task


class Alignment:
    """`second` can be compared with the first by id, and `findings` tell how they were matched."""

    def __init__(self, first: Problem, second: Problem, same: Same) -> None:
        self._by_id = by_id = ProblemPair(first, second)
        matching = Matching((first, second), labels_of((first, second)), same, ids_decide=True)
        pairs = [(own.task, other.task) for own, other in matching.matches()]
        unstated = [
            (own, other)
            for own, other in by_id.shared
            if matching.stated.isdisjoint([Entry(0, own), Entry(1, other)])
        ]
        self.findings = list(description_findings(by_id, unstated))
        self.second = second
        if pairs != by_id.shared:
            if not matching.stated and self._ids_fit_as_well(pairs):
                return
            self.second = replace(second, tasks=tuple(_renamed_tasks(matching)))
            self.findings += [*self._note(pairs), *matching.undecided()]
        self.findings += matching.near()

    def _ids_fit_as_well(self, pairs: list[tuple[int, int]]) -> bool:
        """Whether descriptions in the wrong rows explain the inputs as well as other ids do."""
        by_id = self._by_id.shared
        return len(by_id) >= len(pairs) and self._differences(by_id) <= self._differences(pairs)

    def _differences(self, pairs: list[tuple[int, int]]) -> int:
        """How many times and arcs are on one side only, if these are the same tasks."""
        facts = []
        for side, problem in enumerate(self._by_id.problems):
            key = [Entry(side, task) for task in range(len(problem.tasks))]
            for pair in pairs:
                key[pair[side]] = Entry(0, pair[0])
            times = zip(key, (t.time * self._by_id.ticks[side] for t in problem.tasks), strict=True)
            rules = problem.all(Precedence)
            arcs = ((key[r.task], key[t]) for r in rules for t in logic.tasks_in(r.condition))
            facts.append({*times, *arcs})
        return len(facts[0] ^ facts[1])

    def _note(self, pairs: list[tuple[int, int]]) -> Iterator[Finding]:
        here, there = self._by_id.files
        moved = sorted(own for own, _ in set(pairs) - set(self._by_id.shared))
        if moved:
            have = "have other ids" if moved[1:] else "has another id"
            message = f"{len(moved):,} of the tasks {have} in {there}. Those of {here} are used."
            yield Finding("other-ids", "note", message, tasks=self._by_id.problems[0].names(moved))


def _renamed_tasks(matching: Matching) -> Iterator[Task]:
    """A name that told what the work is becomes the description."""
    named = zip(matching.groups(), matching.names(), strict=True)
    for entry, name in sorted((group[-1], name) for group, name in named if group[-1].table):
        task = matching.task(entry)
        words = task.name if name != task.name and matching.words(entry) else ""
        yield replace(task, name=name, alias="", description=task.description or words)
