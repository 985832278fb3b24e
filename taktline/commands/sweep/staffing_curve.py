"""The fewest operators at many cycles, found with few solver runs.

While no task's `when needed` crew changes, a shorter cycle only takes balances away. So within
such a regime a balance serves every longer cycle, and a bound holds for every shorter one.
"""

from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from math import floor, inf

from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.figures import Figures
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.verifier import is_valid
from stationsearch.run.clock import Clock
from stationsearch.run.gap import NO_GAP, is_within
from stationsearch.run.incumbent import EngineError, Incumbent

Run = Callable[[Incumbent], None]

# The first round gives no step less than this share of the time; each further one gives more.
_LEAST_SHARE = 0.01
_GROWTH = 4


@dataclass(eq=False)
class Step:
    """Neighbouring cycles at which every crew holds the same load, so that they are one problem."""

    cycle: Fraction
    """The shortest of them."""
    regime: int
    best: Figures | None = None
    bound: float = 1
    """Infinite where there is no balance."""
    is_given_up: bool = False
    """The method stopped with time to spare, so more time would not help."""

    @property
    def operators(self) -> float:
        return self.best.balance.operators if self.best else inf

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.operators


class StaffingCurve:
    """The best balance and the bound at each of many cycles."""

    def __init__(
        self, problem: Problem, cycles: Sequence[Fraction], gap: Fraction = NO_GAP
    ) -> None:
        """The `cycles` fall. Preferences are left out, as they cannot cost an operator."""
        self._problem = replace(problem, objectives=(Objective.OPERATORS,))
        self._gap = gap
        (self._limit,) = problem.all(kinds.CycleLimit)
        left_out = (kinds.CycleLimit, kinds.Preference)
        self._rules = [rule for rule in problem.constraints if not isinstance(rule, left_out)]
        self.step_of = list(_steps(problem, cycles))
        """For each of the cycles."""
        self._steps = list(dict.fromkeys(self.step_of))

    def problem_at(self, cycle: Fraction) -> Problem:
        return self._problem.with_constraints([*self._rules, replace(self._limit, cycle=cycle)])

    def run_on_each(self, run: Run, clock: Clock, *, in_slices: bool) -> None:
        """What a heuristic makes of each step by itself, with a slice of the time or all left."""
        for index, step in enumerate(self._steps):
            if not clock.remaining:
                return
            seconds = clock.remaining / (len(self._steps) - index if in_slices else 1)
            incumbent = Incumbent(self.problem_at(step.cycle), Clock(seconds), self._gap)
            run(incumbent)
            step.best, step.bound = _outcome(incumbent)

    def sketch(self, run: Run, clock: Clock) -> None:
        """One round of a quick heuristic, so that the solver has little left to do."""
        for index in self._open_steps():
            if not clock.remaining:
                return
            self._probe(index, run, clock.remaining)

    def settle(self, run: Run, clock: Clock) -> None:
        """Bisect, with more time in each round for the steps that are still open."""
        seconds = 0.0
        while count := sum(1 for _ in self._open_steps()):
            seconds = max(_GROWTH * seconds, clock.remaining / count, _LEAST_SHARE * clock.limit)
            for index in self._open_steps():
                if not clock.remaining:
                    return
                step, allowed = self._steps[index], min(seconds, clock.remaining)
                taken = self._probe(index, run, allowed)
                if taken < allowed / 2:
                    step.is_given_up = True
                elif step.best is None or taken > 2 * allowed:
                    # The method cannot even get started in so short a time.
                    seconds *= 2

    def withdraw_proofs(self) -> None:
        for step in self._steps:
            step.bound = 1

    def _open_steps(self) -> Iterator[int]:
        """The shortest cycle first, as its balance serves all; then the middle of every gap."""
        order, gaps = [len(self._steps) - 1], deque([range(len(self._steps) - 1)])
        while gaps:
            if gap := gaps.popleft():
                middle = len(gap) // 2
                order.append(gap[middle])
                gaps += (gap[:middle], gap[middle + 1 :])
        for index in order:
            step = self._steps[index]
            if not (is_within(self._gap, step.operators, step.bound) or step.is_given_up):
                yield index

    def _probe(self, index: int, run: Run, seconds: float) -> float:
        """Run the method from what is known of the step, and return the seconds that it took."""
        step = self._steps[index]
        incumbent = Incumbent(self.problem_at(step.cycle), Clock(seconds), self._gap)
        if step.best:
            incumbent.offer(step.best.balance, "sweep")
        if not incumbent.is_infeasible:
            incumbent.raise_bound((), int(step.bound))
        try:
            run(incumbent)
        finally:
            # Ctrl-C keeps what this run has found, too.
            best, bound = _outcome(incumbent)
            self._spread_bound(index, bound)
            if best:
                self._spread_balance(index, best)
                self._carry_over(best, self._steps[index].regime, range(index - 1, -1, -1))
                self._carry_over(
                    best, self._steps[index].regime, range(index + 1, len(self._steps))
                )
        return incumbent.clock.elapsed

    def _spread_bound(self, index: int, bound: float) -> None:
        regime = self._steps[index].regime
        for step in self._steps[index:]:
            if step.regime != regime or step.bound >= bound:
                return
            step.bound = bound

    def _spread_balance(self, index: int, figures: Figures) -> None:
        steps, balance, regime = self._steps, figures.balance, self._steps[index].regime
        staffed = zip(figures.needs, balance.stations, strict=True)
        paces = (Fraction(need) / station.operators for need, station in staffed)
        reach = figures.cycle if self._problem.two_sided else max(paces)
        if share := _peak_share(self._problem):
            loads = zip(figures.model_loads, balance.stations, strict=True)
            reach = max(reach, *(max(own) / share / station.operators for own, station in loads))
        last = index
        while last + 1 < len(steps) and steps[last + 1].regime == regime:
            if steps[last + 1].cycle < reach:
                break
            last += 1
        if last > index and not is_valid(self.problem_at(steps[last].cycle), balance):
            raise EngineError("The verifier rejects a balance at a cycle that it should reach")
        for step in steps[last::-1]:
            if step.regime != regime or step.operators <= balance.operators:
                return
            step.best = figures

    def _carry_over(self, figures: Figures, regime: int, onward: range) -> None:
        """The same stations with other crews often serve the next regimes as well."""
        for index in onward:
            step = self._steps[index]
            if step.regime != regime:
                regime, problem = step.regime, self.problem_at(step.cycle)
                balance = _restaffed(figures, problem)
                if balance.operators >= step.operators or not is_valid(problem, balance):
                    return
                self._spread_balance(index, Figures(problem, balance))


def _restaffed(figures: Figures, problem: Problem) -> Balance:
    stations = []
    for station in figures.balance.stations:
        longest = max((figures.times[task] for task in station.tasks), default=0)
        stations.append(replace(station, operators=problem.crew_needed(longest)))
    return Balance(tuple(stations))


def _peak_share(problem: Problem) -> Fraction | int:
    """A peak that follows the cycle, as a multiple of it; else 0."""
    return next((peak.most for peak in problem.all(kinds.Peak) if peak.of_cycle), 0)


def _outcome(incumbent: Incumbent) -> tuple[Figures | None, float]:
    best, goals = incumbent.snapshot()
    return best, inf if incumbent.is_infeasible else int(goals[0].bound)


def _steps(problem: Problem, cycles: Sequence[Fraction]) -> Iterator[Step]:
    crew = problem.one(kinds.Crew)
    times = []
    if crew and crew.when_needed:
        declared = {task.time for task in problem.tasks}
        times = sorted(declared | {rule.time for rule in problem.all(kinds.TimeRule)})
    step, step_rooms = None, None
    sizes, share = range(1, problem.largest_crew + 1), _peak_share(problem)
    for cycle in cycles:
        rooms = [(floor(size * cycle), floor(size * cycle * share)) for size in sizes]
        if step is None or rooms != step_rooms or problem.z:
            # Crews only grow as the cycle falls, so this sum changes whenever one of them does.
            regime = sum(bisect_right(times, room) for room, _ in rooms[:-1])
            step, step_rooms = Step(cycle, regime), rooms
        step.cycle = cycle
        yield step
