"""What the terminal, the page and the workbook all show of an allocation."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from rulelang import bundle_rules as settings
from rulelang.checks.wording import listed, task_names
from rulelang.names import written
from rulelang.task import Task
from taktline.commands.allocate.figures import (
    AllocationResult,
    AllocationVerification,
    Assignment,
)
from taktline.commands.allocate.floors import stated
from taktline.engine.stopping import ending_in_words
from taktline.io.bundles.allocations import OUR_SHEET
from taktline.io.bundles.skills import has_marks
from taktline.views.line_figures import per_hour
from taktline.views.tables import Cell, Table, share
from taktline.views.text import percent, timed
from taktline.views.verdicts import Verdict, tally, verdict_on

AnyAllocation = AllocationResult | AllocationVerification
_SAME_TAKT = 1.001


@dataclass(frozen=True)
class Duty:
    """An assignment, with its task and the others who have a share of it."""

    assignment: Assignment
    task: Task
    fellows: tuple[str, ...]

    @property
    def machine(self) -> str:
        return self.task.machine or self.task.handwork or ""


@dataclass(frozen=True)
class Card:
    """One operator's work."""

    operator: str
    duties: tuple[Duty, ...]

    @property
    def busy(self) -> float | None:
        parts = [duty.assignment.busy for duty in self.duties]
        return None if None in parts else sum(filter(None, parts))


class AllocationView:
    """The cards, tables and sentences of one answer."""

    def __init__(self, answer: AnyAllocation) -> None:
        self.answer, self._problem = answer, answer.problem
        self._tasks = {task.name: task for task in answer.problem.tasks}

    @cached_property
    def by_task(self) -> dict[str, list[Assignment]]:
        shares: dict[str, list[Assignment]] = {name: [] for name in self._tasks}
        for assignment in self.answer.allocation:
            shares[assignment.task].append(assignment)
        return shares

    @cached_property
    def cards(self) -> list[Card]:
        duties = defaultdict(list)
        for each in self.answer.allocation:
            fellows = tuple(
                other.operator for other in self.by_task[each.task] if other is not each
            )
            duties[each.operator].append(Duty(each, self._tasks[each.task], fellows))
        return [Card(operator, tuple(work)) for operator, work in duties.items()]

    @property
    def verdict(self) -> Verdict:
        answer = self.answer
        if isinstance(answer, AllocationResult):
            verdict = verdict_on(answer.status, answer.interrupted, "allocation")
            return replace(verdict, detail=f"{verdict.detail} {ending_in_words(answer)}".strip())
        if answer.valid:
            return Verdict("good", "Valid", "The allocation keeps every rule.")
        return Verdict("bad", "Not valid", f"{tally(answer.findings)}.")

    @property
    def target(self) -> float | None:
        """The pieces an hour that were asked for."""
        return per_hour(self._problem, self.answer.takt_limit)

    def table(self) -> Table:
        """A row for each assignment. `verify` and `today` read it."""
        duties = [(card, duty) for card in self.cards for duty in card.duties]
        parts = [duty.assignment for _, duty in duties]
        columns: dict[str, Sequence[Cell]] = {
            "Operator": [part.operator for part in parts],
            "Operation": [part.task for part in parts],
            "Description": [duty.task.description for _, duty in duties],
            "Machine": [duty.machine for _, duty in duties],
            "Share": [share(part.share) for part in parts],
            "Pieces an hour": [_rounded(part.pieces_per_hour) for part in parts],
            "Minutes an hour": [_rounded(part.busy and 60 * part.busy) for part in parts],
            "Busy": [share(card.busy) if duty is card.duties[0] else None for card, duty in duties],
            "Move": ["new" * part.is_new for part in parts],
        }
        table = Table.of(OUR_SHEET, columns)
        return table.without_empty_columns() if parts else table

    def operations(self) -> Table:
        """A row for each operation, with who does it."""
        tasks, unit = self._problem.tasks, self._problem.unit
        columns: dict[str, Sequence[Cell]] = {
            "Operation": [task.name for task in tasks],
            "Description": [task.description for task in tasks],
            "Machine": [task.machine or task.handwork or "" for task in tasks],
            f"Standard time{f' ({unit})' if unit else ''}": [
                float(task.time * self._problem.tick) for task in tasks
            ],
            "Done by": [
                ", ".join(map(_part, self.by_task[task.name])) or "nobody" for task in tasks
            ],
        }
        return Table.of("Operations", columns).without_empty_columns()

    def summary(self) -> list[tuple[str, str]]:
        answer = self.answer
        rows = [*self._figures(), *self.machines(), *self.staffing(), *self.advice()]
        return [(name, text) for name, text in rows if text] if answer.allocation else []

    def _figures(self) -> Iterator[tuple[str, str]]:
        answer, today = self.answer, self.answer.today
        if answer.output_per_hour:
            asides = [f"target {self.target:.1f}"] if self.target else []
            asides += (
                [f"today {today.output_per_hour:.1f}"] if today and today.output_per_hour else []
            )
            yield "Output", f"{answer.output_per_hour:.1f} pieces an hour{_aside(asides)}"
        if answer.takt:
            limit = [f"limit {timed(answer.takt_limit, answer.unit)}"] if answer.takt_limit else []
            yield "Takt", timed(answer.takt, answer.unit) + _aside(limit)
        yield (
            "Operators",
            f"{answer.operators}{_aside([f'today {today.operators}'] if today else [])}",
        )
        if self.busy is not None:
            aside = [self.working_pace] if self.working_pace else []
            yield "Busy", f"{percent(self.busy)} of their time{_aside(aside)}"

    @property
    def working_pace(self) -> str:
        """What sets the operators' pace, unless that is the standard."""
        efficiency = self._problem.efficiency
        planned = f"planned efficiency {percent(float(efficiency))}" if efficiency else ""
        if not stated(self._problem, settings.Operator):
            return planned
        is_marked = bool(planned) and has_marks(self._problem)
        return "at their own ratings" + f"; a mark is the {planned}" * is_marked

    @property
    def busy(self) -> float | None:
        if not self.answer.takt:
            return None
        return sum(card.busy or 0 for card in self.cards) / len(self.cards)

    def machines(self) -> Iterator[tuple[str, str]]:
        """Those in use, and where fewer may do, how few and how to ask."""
        used, least = self.answer.machines_needed, self.answer.least_machines
        yield "Machines", f"this allocation uses {_by_type(used)}" if used else ""
        if not least or least == used:
            return
        yield "At least", f"{_by_type(least)} for the work at this takt"
        if isinstance(self.answer, AllocationResult):
            kind = max(least, key=lambda kind: (used[kind] > least[kind], used[kind]))
            rules = [f"own {least[kind]} {written(kind)}"]
            if sum(used.values()) > len(self.cards):
                rules.append("machines per operator 1")
            options = (f"--rule '{rule}'" if '"' in rule else f'--rule "{rule}"' for rule in rules)
            yield "For fewer", f"try {' or '.join(options)}; that may cost operators or output"

    def machines_table(self) -> Table:
        used, least = self.answer.machines_needed, self.answer.least_machines
        rows = [(kind, count, least.get(kind)) for kind, count in used.items()]
        return Table("Machines", ("Machine", "This allocation uses", "Least at this takt"), rows)

    def staffing(self) -> Iterator[tuple[str, str]]:
        answer = self.answer
        yield "Absent", ", ".join(answer.absent)
        yield "Spare", ", ".join(answer.spare)
        if answer.today:
            new = [(each.operator, each.task) for each in answer.allocation if each.is_new]
            yield "Moves", f"{len(new)}: {_by_operator(new, 'takes up')}" if new else "none"
            yield "Given up", _by_operator(answer.given_up, "leaves")

    def advice(self) -> Iterator[tuple[str, str]]:
        """What holds the output back."""
        found = self.answer.bottlenecks
        if found.slowest and set(found.slowest) != set(found.tasks):
            yield "Bottleneck", self._named(found.slowest)
        if found.tasks:
            yield "Too few can do", self._named(found.tasks)
        yield "Too few machines", listed(found.machines)
        if best := found.training:
            text = (
                f"{best.operator} on {self._named([best.task])}: at {best.rating:.0%} that gives "
            )
            text += f"{self._pace(best.takt)} (the best found, not proved)"
            if best.takt_without * _SAME_TAKT < (self.answer.takt or 0):
                text += f". Without training: {self._pace(best.takt_without)}"
            yield "Best training", text

    def _pace(self, takt: float) -> str:
        output = per_hour(self._problem, takt)
        return f"{output:.1f} an hour" if output else f"a takt of {timed(takt, None)}"

    def _named(self, names: Iterable[str]) -> str:
        tasks = map(self._problem.task_named, names)
        return task_names(self._problem, (task for task in tasks if task is not None))


def _by_operator(pairs: Iterable[tuple[str, str]], verb: str) -> str:
    groups = groupby(pairs, key=lambda pair: pair[0])
    return "; ".join(f"{who} {verb} {listed(task for _, task in own)}" for who, own in groups)


def _by_type(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {kind}" for kind, count in counts.items())


def _part(assignment: Assignment) -> str:
    return assignment.operator + f" ({assignment.share:.0%})" * (assignment.share != 1)


def _rounded(figure: float | None) -> float | None:
    return None if figure is None else round(figure, 1)


def _aside(remarks: list[str]) -> str:
    return f" ({', '.join(remarks)})" if remarks else ""
