"""`allocate`: run the search against the clock, and report what it found and proved."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from time import monotonic

from bundleline import verifier
from bundleline.bottlenecks import bottlenecks
from bundleline.floor import Allocation
from bundleline.hiring import fewest_hires, with_hires
from bundleline.incumbent import Incumbent
from bundleline.search import search
from rulelang import bundle_rules as settings
from rulelang import limits
from rulelang.checks.deadline import Deadline
from rulelang.findings import Finding
from rulelang.problem import Problem
from taktline.commands.allocate.causes import why_infeasible
from taktline.commands.allocate.figures import (
    AllocationResult,
    Bottlenecks,
    Training,
    figures_of,
)
from taktline.commands.allocate.floors import BundleLine, bundle_line, stated
from taktline.commands.allocate.staff import (
    absent,
    idle_efficiency,
    present_before_hiring,
    staffed,
    todays_work,
    too_many_operators,
)
from taktline.engine.internal_faults import crash
from taktline.engine.interruption import interruptible
from taktline.engine.result import ObjectiveResult, Status
from taktline.engine.solving import Progress, checked_options
from taktline.engine.stopping import StoppedBy, checked_gap
from taktline.io.balances import GivenBalance
from taktline.io.bundles.ratings import Grades
from taktline.io.files import PathLike
from taktline.io.loading import as_problem
from taktline.io.overrides import Figure, Overrides, Shares, Time
from taktline.views.line_figures import per_hour

_SHARE_FOR_BOTTLENECKS = 0.1
_MOST_SECONDS_FOR_BOTTLENECKS = 5
_SECONDS_TO_EXPLAIN = 0.5
_NOTHING_FOUND = Finding(
    "unsolved",
    "warning",
    "No allocation was found, and none was proved impossible.",
    "Raise --time-limit, or loosen a limit.",
)
_HIRES_UNPROVED = Finding(
    "unproved",
    "note",
    "Operators are taken on to meet the demand, and fewer may be enough.",
    "Raise --time-limit, or give --operators.",
)


def allocate(
    problem: Problem | PathLike,
    *,
    time_limit: float = 10,
    gap: float | str = 0,
    minimize: str | Iterable[str] | None = None,
    cycle: Time | None = None,
    demand: Figure | None = None,
    efficiency: Figure | None = None,
    layout: str | None = None,
    models: Shares | None = None,
    peak: Time | None = None,
    plan_from_sheet: bool = False,
    operators: int | None = None,
    today: GivenBalance | None = None,
    skills: PathLike | None = None,
    grades: Grades | None = None,
    absent: str | Iterable[str] | None = None,
    rules: str | Iterable[str] = (),
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> AllocationResult:
    """Say who does what share of each operation. Ctrl-C ends the run early, with the best so far.

    Args:
        problem: A problem, or the path of a file to `load`.
        time_limit: Seconds of wall time.
        gap: Stop once every objective is within so many percent of its bound.
        minimize, cycle, operators, rules: Changes to the problem for this call, as in `load`.
        demand, efficiency, plan_from_sheet, today, skills, grades, absent: Likewise.
        layout, models, peak: Likewise.
        seed: Changes the search's random choices.
        progress: Is told how the run stands, many times a second.
    """
    problem = as_problem(problem, Overrides.among(locals()), needs_order=False)
    seed = checked_options(time_limit, 1, seed, {}).seed
    run = _Run(staffed(bundle_line(problem, "`allocate`")), seed, checked_gap(gap))
    interruptible(run.work, time_limit, (lambda: progress(run.progress())) if progress else None)
    return run.result()


class _Run:
    """One search, in a thread of its own."""

    def __init__(self, line: BundleLine, seed: int, gap: Fraction) -> None:
        self._line, self._seed, self._start = line, seed, monotonic()
        self._incumbent = Incumbent(line.floor, gap=gap)
        self._findings: list[Finding] = []
        self._bottlenecks = Bottlenecks()
        self._is_interrupted = False
        self._has_skills = bool(stated(line.problem, settings.Operator))

    def work(self, deadline: Deadline) -> None:
        line = self._line
        kept = min(_SHARE_FOR_BOTTLENECKS * deadline.remaining, _MOST_SECONDS_FOR_BOTTLENECKS)
        may_be_held_back = self._has_skills or bool(line.floor.owned)
        try:
            self._search(deadline.within(deadline.remaining - kept * may_be_held_back))
            if self._incumbent.is_infeasible:
                self._findings += why_infeasible(line, Deadline(_SECONDS_TO_EXPLAIN))
            elif self._incumbent.best is None:
                self._findings.append(_NOTHING_FOUND)
            elif may_be_held_back:
                self._find_bottlenecks(deadline.within(_MOST_SECONDS_FOR_BOTTLENECKS))
        except Exception as fault:
            self._incumbent.withdraw_proofs()
            self._findings.append(crash(fault))
        self._is_interrupted = deadline.halt.is_set()

    def _search(self, deadline: Deadline) -> None:
        """Hiring is settled first, so that no objective is bettered by taking someone on."""
        floor, gap = self._line.floor, self._incumbent.gap
        if (present := present_before_hiring(self._line)) is not None:
            staffing = fewest_hires(floor, present, deadline, self._seed)
            if staffing.best is None:
                self._incumbent.is_infeasible = staffing.is_infeasible
                return
            self._incumbent = with_hires(floor, present, staffing)
            self._incumbent.gap = gap
            self._line = replace(self._line, floor=self._incumbent.floor)
            if floor.objectives[0] == "operators":
                self._incumbent.prove(staffing.goal.bound)
            elif len(self._line.floor.operators) > present and not staffing.goal.is_proved:
                self._findings.append(_HIRES_UNPROVED)
        search(self._incumbent, deadline, self._seed)

    def progress(self) -> Progress:
        goal = self._incumbent.goal
        standing = monotonic() - self._start, goal.objective, goal.value, goal.bound
        return Progress(*standing, compiling=False, last_improvement=self._last_improvement)

    @property
    def _last_improvement(self) -> float | None:
        moment = self._incumbent.improved_at
        return None if moment is None else moment - self._start

    def _stopped_by(self, status: Status, asked: int) -> StoppedBy:
        if any(finding.code == "crash" for finding in self._findings):
            return "fault"
        if status in ("optimal", "infeasible"):
            return "proof"
        goals = self._incumbent.goals[:asked]
        is_near = all(goal.is_proved or goal.is_within_gap for goal in goals)
        if is_near and not all(goal.is_proved for goal in goals):
            return "gap"
        return "interrupt" if self._is_interrupted else "time-limit"

    def result(self) -> AllocationResult:
        incumbent, problem = self._incumbent, self._line.problem
        is_capped = len(self._line.floor.operators) + len(absent(problem)) >= limits.MAX_BUNDLE_SIZE
        if (
            incumbent.is_infeasible
            and is_capped
            and not self._has_skills
            and problem.most_operators is None
        ):
            raise too_many_operators(problem)
        objectives, earlier_are_proved = [], True
        for goal in [] if incumbent.is_infeasible else incumbent.goals:
            earlier_are_proved &= goal.is_proved
            value, bound = goal.value, goal.bound
            if goal.objective != "takt":
                value, bound = value and int(value), int(bound)
            objectives.append(ObjectiveResult(goal.objective, value, bound, earlier_are_proved))
        asked = len(self._line.floor.objectives) - len(self._line.floor.tie_breakers)
        is_proved = all(goal.proved for goal in objectives[:asked])
        is_proved &= _HIRES_UNPROVED not in self._findings
        status: Status = "infeasible" if incumbent.is_infeasible else "unknown"
        if incumbent.best:
            status = "optimal" if is_proved else "feasible"
        known = stated(problem, settings.Operator) or todays_work(problem)
        named = max(0, len(known) - len(absent(problem)))
        allocation = _along_the_line(incumbent.best.allocation, named) if incumbent.best else None
        if allocation and verifier.breaches(self._line.floor, allocation):
            raise RuntimeError("an allocation that was to be shown breaks a rule")
        figures = figures_of(self._line, allocation, named)
        if own := figures.get("bottlenecks"):
            figures["bottlenecks"] = replace(self._bottlenecks, slowest=own.slowest)
        return AllocationResult(
            **figures,
            status=status,
            objectives=tuple(objectives[:asked]),
            tie_breakers=tuple(objectives[asked:]),
            findings=(*problem.findings, *idle_efficiency(problem), *self._findings),
            input_notes=problem.input_notes,
            seconds=monotonic() - self._start,
            interrupted=self._is_interrupted,
            gap=float(incumbent.gap),
            stopped_by=self._stopped_by(status, asked),
            last_improvement=self._last_improvement,
        )

    def _find_bottlenecks(self, deadline: Deadline) -> None:
        assert self._incumbent.best
        floor = self._line.floor
        found = bottlenecks(floor, self._incumbent.best, deadline)
        tasks = tuple(floor.operations[place].name for place in found.operations)
        self._bottlenecks = Bottlenecks(tasks=tasks, machines=found.machines)
        if best := found.training:
            who, what = floor.operators[best.operator].name, floor.operations[best.operation].name
            output = per_hour(self._line.problem, best.takt)
            training = Training(
                who, what, float(best.rating), float(best.takt), output, float(best.takt_without)
            )
            self._bottlenecks = replace(self._bottlenecks, training=training)


def _along_the_line(allocation: Allocation, named: int) -> Allocation:
    """The operators after the named ones are all alike, so they are numbered as they sit."""
    work = verifier.work_of(allocation)
    unnamed = sorted(
        (who for who in work if who >= named), key=lambda who: (work[who][0], work[who][-1])
    )
    number = {who: new for new, who in enumerate(unnamed, named)}
    return {(number.get(who, who), place): share for (who, place), share in allocation.items()}
