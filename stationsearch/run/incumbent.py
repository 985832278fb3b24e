"""The best balance and the best bounds so far, shared by all the engines of one run."""

import threading
from dataclasses import dataclass
from fractions import Fraction
from math import sqrt

from rulelang.balance import Balance
from rulelang.figures import Figures, Value
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.verifier import violations
from stationsearch.run.clock import Clock
from stationsearch.run.gap import NO_GAP, is_within
from stationsearch.run.tuning import TUNING
from stationsearch.sided_bounds import bounds_of

# With `confidence`, times are not whole ticks, and count as optimal this close, in the unit.
TOLERANCE = 0.001

Settled = tuple[Value, ...]


class EngineError(RuntimeError):
    """An engine failed, or contradicted the verifier: a fault in Taktline, never in the input."""


@dataclass(frozen=True, slots=True)
class Goal:
    """An objective to lower, among the balances whose earlier ones have the `settled` values."""

    objective: Objective
    settled: Settled
    value: Value | None
    """What the best balance reaches; none while there is no balance."""
    bound: Value
    is_proved: bool

    def settled_values(self, problem: Problem) -> dict[Objective, Value]:
        return dict(zip(problem.objectives, self.settled, strict=False))

    def is_like(self, other: "Goal") -> bool:
        """Whether both ask for the same, if perhaps with another value to beat."""
        return self.settled == other.settled and (self.value is None) == (other.value is None)

    def is_within(self, gap: Fraction) -> bool:
        """Whether it is proved, or at most `gap` percent above its bound."""
        power = self.objective.time_power or 1
        return self.is_proved or (gap > 0 and is_within(gap, self.value, self.bound, power))


class Incumbent:
    """The state of one run: its best verified balance, its bounds, and whether it is over."""

    def __init__(self, problem: Problem, clock: Clock, gap: Fraction = NO_GAP) -> None:
        self.problem = problem
        self.clock = clock
        self.gap = gap
        """An objective within so many percent of its bound gets no more time."""
        self.best: Figures | None = None
        self.found_by = ""
        self.found_after: list[float] = []
        """The clock's reading at each improvement."""
        self.history: list[tuple[float, list[Goal]]] = []
        """The clock's reading and the goals, at each change of a value or a bound."""
        self.turned_to = {0: 0.0}
        """The clock's reading when work began on the objective of each level."""
        self.fitness_history: list[float] = []
        """A genetic algorithm's best fitness in each generation."""
        self.halt = bytearray(1)
        """Set once the run is over, for compiled loops to read through `numpy.frombuffer`."""
        self.is_infeasible = False
        self._lock = threading.RLock()
        self.stopped = threading.Event()
        self._formulas = bounds_of(problem)
        self._bounds: dict[Settled, Value] = {}
        self._leave_at: dict[int, float] = {}
        self._trusts_proofs = True
        if self._formulas.rule_out_every_balance():
            self.prove_infeasible()

    # ---- What engines report

    def offer(self, balance: Balance, method: str) -> bool:
        """Keep the balance if it is the best yet. It must be valid."""
        figures = Figures(self.problem, balance)
        if violation := next(violations(figures), None):
            raise EngineError(f"`{method}` made a balance that the verifier rejects: {violation}")
        return self._keep(figures, method)

    def offer_if_valid(self, balance: Balance, method: str) -> bool:
        """For a balance that was made without regard to some rules, or in floating point."""
        figures = Figures(self.problem, balance)
        return next(violations(figures), None) is None and self._keep(figures, method)

    def raise_bound(self, settled: Settled, bound: Value) -> None:
        """No balance with these values of the first objectives is below `bound` on the next."""
        with self._lock:
            self._bounds[settled] = max(self._bound(settled), bound)
            self._review()

    def prove_infeasible(self) -> None:
        with self._lock:
            self.is_infeasible = self._trusts_proofs
            self._review()

    def withdraw_proofs(self) -> None:
        """After a fault, only what the verifier has passed still counts."""
        with self._lock:
            self._trusts_proofs = self.is_infeasible = False
            self.stop()

    def stop(self) -> None:
        self.halt[0] = 1
        self.stopped.set()

    # ---- What engines ask

    @property
    def is_over(self) -> bool:
        return self.stopped.is_set() or self.clock.remaining <= 0

    def is_good_enough(self, goal: Goal) -> bool:
        return goal.is_within(self.gap)

    def wait(self, seconds: float) -> bool:
        """Sleep that long, or until the run is over. Returns whether it is."""
        self.stopped.wait(min(seconds, self.clock.remaining))
        return self.is_over

    def goals(self) -> list[Goal]:
        """How each objective stands, each under the best balance's values of those before it."""
        with self._lock:
            objectives = self.problem.objectives
            if self.best is None:
                return [Goal(objectives[0], (), None, self._bound(()), is_proved=False)]
            goals, score = [], self.best.score
            for level, (objective, value) in enumerate(zip(objectives, score, strict=True)):
                bound = self._bound(score[:level])
                is_proved = not exceeds(self.problem, objective, value, bound)
                goals.append(Goal(objective, score[:level], value, min(bound, value), is_proved))
            return goals

    def snapshot(self) -> tuple[Figures | None, list[Goal]]:
        """The best balance and its goals, as they stand together at one moment."""
        with self._lock:
            return self.best, self.goals()

    def goal(self) -> Goal:
        """What to work on now: the first open objective that has not used up its time."""
        with self._lock:
            goals = self.goals()
            open_goals = [goal for goal in goals if not self.is_good_enough(goal)] or goals
            for goal in open_goals:
                level, now = len(goal.settled), self.clock.elapsed
                self.turned_to.setdefault(level, now)
                leave_at = now + TUNING.time_for_open_objective * self.clock.remaining
                if now < self._leave_at.setdefault(level, leave_at):
                    return goal
            return open_goals[-1]

    def goal_like(self, goal: Goal) -> Goal:
        """The same goal with its present value and bound; unchanged if it was left behind."""
        return next((now for now in self.goals() if now.is_like(goal)), goal)

    def seconds_for(self, goal: Goal) -> float:
        """The time until `goal` would move on from this objective without a proof."""
        with self._lock:
            later_are_open = not all(
                map(self.is_good_enough, self.goals()[len(goal.settled) + 1 :])
            )
            until = self._leave_at.get(len(goal.settled)) if later_are_open else None
        return max(0.0, (until or self.clock.limit) - self.clock.elapsed)

    # ---- Inside

    def _keep(self, figures: Figures, method: str) -> bool:
        score = figures.score
        with self._lock:
            if self.best is not None and self.best.score <= score:
                return False
            self.best, self.found_by = figures, method
            self.found_after.append(self.clock.elapsed)
            self._review()
            return True

    def _bound(self, settled: Settled) -> Value:
        if not self._trusts_proofs:
            return 0
        if settled not in self._bounds:
            self._bounds[settled] = self._formulas.after(settled)
        return self._bounds[settled]

    def _review(self) -> None:
        """Stop on a proof or the gap, and never let a bound stand that a balance refutes."""
        goals = self.goals()
        if not self.history or self.history[-1][1] != goals:
            self.history.append((self.clock.elapsed, goals))
        if self.best is not None:
            if self.is_infeasible:
                raise EngineError("A problem with a verified balance was called infeasible")
            for goal, value in zip(goals, self.best.score, strict=True):
                bound = self._bound(goal.settled)
                if exceeds(self.problem, goal.objective, bound, value):
                    raise EngineError(f"The bound {bound} on {goal.objective} is above {value}")
        if self.is_infeasible or all(map(self.is_good_enough, goals)):
            self.stop()


def exceeds(problem: Problem, objective: Objective, high: Value, low: Value) -> bool:
    """Whether one value of the objective is above another, by more than any `TOLERANCE`."""
    if not (problem.z and objective.time_power):
        return high > low
    gap = sqrt(high) - sqrt(low) if objective.time_power == 2 else high - low
    return gap > TOLERANCE / problem.tick
