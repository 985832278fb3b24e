"""An allocation in its users' terms, and the answers that carry one."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from fractions import Fraction
from typing import Any

from bundleline import verifier
from bundleline.floor import Allocation, Floor
from rulelang.findings import Finding
from rulelang.problem import Problem
from taktline.commands.allocate.floors import BundleLine
from taktline.commands.allocate.staff import absent, todays_pairs, todays_work, with_today
from taktline.engine.result import ObjectiveResult, Status
from taktline.engine.stopping import Ending
from taktline.io.json_documents import json_document
from taktline.views.line_figures import per_hour

_MOST_SLOWEST = 8


@dataclass(frozen=True, slots=True)
class Assignment:
    """An operator's share of an operation's pieces."""

    operator: str
    task: str
    share: float
    pieces_per_hour: float | None
    busy: float | None
    """The part of the operator's time that it takes."""
    is_new: bool
    """Whether it is a move from today's line."""


@dataclass(frozen=True, slots=True)
class Today:
    """The figures of the present line, with its best shares and with nobody absent."""

    operators: int
    takt: float | None
    output_per_hour: float | None


@dataclass(frozen=True, slots=True)
class Training:
    """The output of a verified allocation in which the operator has learnt the task."""

    operator: str
    task: str
    rating: float
    takt: float
    output_per_hour: float | None
    takt_without: float
    """The shortest with no training. It is below the answer's where that gave some up."""


@dataclass(frozen=True, slots=True)
class Bottlenecks:
    """What holds the output back."""

    slowest: tuple[str, ...] = ()
    """The operations that set this allocation's takt, where they are few."""
    tasks: tuple[str, ...] = ()
    """Those that too few can do."""
    machines: tuple[str, ...] = ()
    training: Training | None = None


@dataclass(frozen=True, kw_only=True)
class AllocationFigures:
    """Who does what, and what that comes to. Times are in the problem's unit."""

    operators: int | None = None
    takt: float | None = None
    """None too where an operation is not covered."""
    output_per_hour: float | None = None
    takt_limit: float | None = field(default=None, repr=False)
    unit: str | None = field(default=None, repr=False)
    machines_needed: Mapping[str, int] = field(default_factory=dict, repr=False)
    """Those that this allocation uses."""
    least_machines: Mapping[str, int] = field(default_factory=dict, repr=False)
    """With fewer of a type, these operators cannot keep this takt."""
    allocation: tuple[Assignment, ...] = field(default=(), repr=False)
    absent: tuple[str, ...] = field(default=(), repr=False)
    spare: tuple[str, ...] = field(default=(), repr=False)
    """Named operators who are there, and have no work."""
    moves: int | None = field(default=None, repr=False)
    given_up: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    """Today's pairs of operator and task that are gone, though the operator is there."""
    today: Today | None = field(default=None, repr=False)
    bottlenecks: Bottlenecks = field(default=Bottlenecks(), repr=False)
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    input_notes: tuple[str, ...] = field(default=(), repr=False)
    problem: Problem = field(repr=False)

    def _document(self, opening: dict[str, Any]) -> dict[str, Any]:
        fields = opening | {
            "operators": self.operators,
            "unit": self.unit,
            "takt": self.takt,
            "takt_limit": self.takt_limit,
            "output_per_hour": self.output_per_hour,
            "machines_needed": dict(self.machines_needed),
            "least_machines": dict(self.least_machines),
            "allocation": [asdict(assignment) for assignment in self.allocation],
            "absent": list(self.absent),
            "spare": list(self.spare),
            "bottlenecks": {
                "slowest": list(self.bottlenecks.slowest),
                "tasks": list(self.bottlenecks.tasks),
                "machines": list(self.bottlenecks.machines),
                "training": self.bottlenecks.training and asdict(self.bottlenecks.training),
            },
        }
        if self.today:
            new = (each for each in self.allocation if each.is_new)
            moved = [{"operator": each.operator, "task": each.task} for each in new]
            gone = [{"operator": operator, "task": task} for operator, task in self.given_up]
            fields |= {"moves": self.moves, "moved": moved, "given_up": gone}
            fields["today"] = asdict(self.today)
        return json_document(fields, self.findings, self.input_notes)


@dataclass(frozen=True, kw_only=True)
class AllocationResult(AllocationFigures, Ending):
    """What `allocate` returns."""

    status: Status
    objectives: tuple[ObjectiveResult, ...] = field(repr=False)
    tie_breakers: tuple[ObjectiveResult, ...] = field(default=(), repr=False)
    """The default objectives that follow the stated ones. `status` does not speak of them."""
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = field(default=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline allocate --json`."""
        objectives = [asdict(objective) for objective in self.objectives]
        ties = [asdict(objective) for objective in self.tie_breakers]
        return self._document(
            {"status": self.status, "objectives": objectives, "tie_breakers": ties}
            | self._ending_keys()
        )


@dataclass(frozen=True, kw_only=True)
class AllocationVerification(AllocationFigures):
    """What `verify` returns for an allocation. `findings` has an error for each broken rule."""

    valid: bool
    measures: Mapping[str, float | None] = field(repr=False)
    """The value of each objective."""
    allocation_file: str | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline verify --json`."""
        objectives = [{"name": name, "value": value} for name, value in self.measures.items()]
        return self._document({"valid": self.valid, "objectives": objectives})


def figures_of(line: BundleLine, allocation: Allocation | None, named: int) -> dict[str, Any]:
    """The fields of `AllocationFigures` that the allocation gives. So many operators are named."""
    problem, floor = line.problem, line.floor
    limit = floor.limits.get("takt")
    fields: dict[str, Any] = {
        "problem": problem,
        "unit": problem.unit,
        "takt_limit": _as_float(limit),
        "absent": tuple(absent(problem)),
        "today": _today(line) if problem.today else None,
    }
    if allocation is None:
        return fields
    takt, work = _takt(floor, allocation), verifier.work_of(allocation)
    output = per_hour(problem, takt)
    assignments = []
    for (number, place), share in sorted(allocation.items()):
        operator, operation = floor.operators[number], floor.operations[place]
        busy = float(share * operation.time / operator.ratings[place] / takt) if takt else None
        is_new = bool(problem.today) and (number, place) not in floor.today
        pieces = output and output * float(share)
        assignments.append(
            Assignment(operator.name, operation.name, float(share), pieces, busy, is_new)
        )
    needed = verifier.machines_needed(floor, allocation)
    machines = dict.fromkeys(each.machine for each in floor.operations if each.machine in needed)
    least = _least_machines(floor, allocation, takt)
    return fields | {
        "operators": len(work),
        "takt": _as_float(takt),
        "output_per_hour": output,
        "machines_needed": {machine: needed[machine] for machine in machines if machine},
        "least_machines": {machine: least[machine] for machine in machines if machine in least},
        "allocation": tuple(assignments),
        "spare": tuple(
            each.name for n, each in enumerate(floor.operators[:named]) if n not in work
        ),
        "given_up": tuple(
            (floor.operators[number].name, floor.operations[place].name)
            for number, place in sorted(floor.today - allocation.keys())
        ),
        "bottlenecks": Bottlenecks(_slowest(floor, allocation) if takt else ()),
        "moves": sum(each.is_new for each in assignments) if problem.today else None,
    }


def _least_machines(floor: Floor, allocation: Allocation, takt: Fraction | None) -> dict[str, int]:
    """By counting, which holds only for an allocation that keeps the rules of an operator."""
    from bundleline.bounds import Counting
    from bundleline.jobs import Jobs

    if not takt or verifier.breaches(replace(floor, limits={}, owned={}), allocation):
        return {}
    jobs = Jobs(floor)
    return Counting(jobs).machines(float(takt) / jobs.unit)


def _as_float(time: Fraction | int | None) -> float | None:
    return None if time is None else float(time)


def _takt(floor: Floor, allocation: Allocation) -> Fraction | None:
    is_made = not any(b.rule in ("shares", "skill") for b in verifier.breaches(floor, allocation))
    return Fraction(verifier.measures(floor, allocation)["takt"]) if is_made else None


def _slowest(floor: Floor, allocation: Allocation) -> tuple[str, ...]:
    loads = verifier.loads(floor, allocation)
    takt = max(loads.values())
    places = sorted({place for operator, place in allocation if loads[operator] == takt})
    is_telling = len(places) <= min(_MOST_SLOWEST, len(floor.operations) - 1)
    return tuple(floor.operations[place].name for place in places) if is_telling else ()


def _today(line: BundleLine) -> Today:
    from bundleline.typed_shares import completed

    line = with_today(line.with_operators(list(todays_work(line.problem))))
    allocation = completed(line.floor, dict.fromkeys(todays_pairs(line)))
    takt = _takt(line.floor, allocation)
    return Today(len(line.floor.operators), _as_float(takt), per_hour(line.problem, takt))
