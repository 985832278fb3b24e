"""`PenaltyEvaluator`: the rules as a fitness function, for searches of your own."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, assert_never

import numpy as np
from numpy.typing import ArrayLike, NDArray

import ga
from ga.evaluator import Evaluator
from ga.penalties import UNCUT
from rulelang import constraints as kinds
from rulelang.figures import step_of
from rulelang.findings import InputError, did_you_mean, refusal
from rulelang.problem import Problem
from stationsearch.jit.kernel import Ints, Records
from stationsearch.local_search.flattening import FLAWS
from taktline.engine.solving import require_a_limit
from taktline.io.files import PathLike
from taktline.io.json_documents import JSON_FORMAT
from taktline.io.loading import as_problem

_MOST_STATIONS = 1_000_000
_FLAW_TEXTS = (
    "Every task that no choice names is performed",
    "No task is performed twice",
    "A station has one operator",
)


@dataclass(frozen=True, slots=True)
class BrokenRule:
    """A rule that an order of work breaks, and by how much."""

    rule: str
    """Its label or `file:line`; else `missing-task`, `repeated-task` or `staffing`."""
    text: str
    task: str | None
    """The task that a precedence rule holds back."""
    amount: float
    unit: str
    """What `amount` counts, such as `stations` or `min`."""


@dataclass(frozen=True)
class Evaluation:
    """One order of work, cut into stations and judged."""

    violations: int
    penalty: float
    """The sum of the amounts by which rules are broken."""
    fitness: float
    """Equation 6.2 of Supciller (2010)."""
    broken: tuple[BrokenRule, ...]
    stations: tuple[tuple[str, ...], ...] = field(repr=False)
    operators: tuple[int, ...] = field(repr=False)
    objectives: dict[str, float] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        staffed = zip(self.stations, self.operators, strict=True)
        return {
            "format": JSON_FORMAT,
            "violations": self.violations,
            "penalty": self.penalty,
            "fitness": self.fitness,
            "broken": [asdict(rule) for rule in self.broken],
            "objectives": dict(self.objectives),
            "stations": [
                {"number": number, "operators": crew, "tasks": list(tasks)}
                for number, (tasks, crew) in enumerate(staffed, 1)
            ],
        }


@dataclass(frozen=True, eq=False)
class Scores:
    """The figures of `Evaluation` for a population: one entry for each order."""

    violations: NDArray[np.int64]
    penalty: NDArray[np.float64]
    fitness: NDArray[np.float64]
    objectives: dict[str, NDArray[Any]]


class PenaltyEvaluator:
    """A fitness function that scores orders of work against every rule. Threads may share one.

    Args:
        problem: A problem, or the path of a file to `load`.
        precedence: With `"order"` the penalty is zero exactly where the balance is valid. With
            `"stations"`, as in Supciller (2010), a task counts as finished for all of its station.
    """

    def __init__(
        self, problem: Problem | PathLike, *, precedence: Literal["order", "stations"] = "order"
    ) -> None:
        if precedence not in ("order", "stations"):
            hint = 'Give "order" or "stations".'
            raise refusal("bad-value", f"`precedence` cannot be {precedence!r}.", hint)
        self.problem = as_problem(problem)
        ga.SUPPORT.require(self.problem, "The penalty evaluator")
        self.tasks = tuple(task.name for task in self.problem.tasks)
        """The names that the numbers in a population stand for."""
        self._by_stations = precedence == "stations"
        self._evaluator = Evaluator(self.problem)

    def evaluate(
        self,
        order: Iterable[str | int],
        stations: Sequence[int] | None = None,
        operators: Sequence[int] | None = None,
    ) -> Evaluation:
        """Judge one order of task names. The other arguments are one row of those of `score`."""
        numbers = self.encode(order)
        evaluator, scores = self._scored(
            [numbers], *(None if row is None else [row] for row in (stations, operators))
        )
        once = np.fromiter(dict.fromkeys(numbers), np.int64)
        balance = evaluator.laid_out(once, scores["stations"][0]).balance()
        amounts = evaluator.amounts * evaluator.units
        return Evaluation(
            violations=int(scores["violations"][0]),
            penalty=float(scores["penalty"][0]),
            fitness=float(scores["fitness"][0]),
            broken=tuple(self._broken(int(r), float(amounts[r])) for r in np.flatnonzero(amounts)),
            stations=tuple(self.problem.names(station.tasks) for station in balance.stations),
            operators=tuple(station.operators for station in balance.stations),
            objectives={name: values.item() for name, values in self._objectives(scores).items()},
        )

    def score(
        self,
        orders: ArrayLike,
        stations: ArrayLike | None = None,
        operators: ArrayLike | None = None,
    ) -> Scores:
        """Judge a population: a row for each order, of indices into `tasks`, with -1 for no task.

        Orders are cut by next fit, unless `stations` gives the station of each place, counted
        from 1. `operators` then gives the crew of that station, by default 1.
        """
        _, scores = self._scored(orders, stations, operators)
        figures = (scores[name].copy() for name in ("violations", "penalty", "fitness"))
        return Scores(*figures, objectives=self._objectives(scores))  # type: ignore[misc]

    def encode(self, order: Iterable[str | int]) -> NDArray[np.int64]:
        """Task names as indices into `tasks`. One string is split at its spaces."""
        numbers = []
        for name in map(str, order.split() if isinstance(order, str) else order):
            if (number := self.problem.task_named(name)) is None:
                hint = f"{did_you_mean(name, self.tasks)}The names are in `tasks`."
                raise refusal("unknown-task", f"There is no task `{name}`.", hint)
            numbers.append(number)
        return np.array(numbers, np.int64)

    def _scored(
        self, given: ArrayLike, stations: ArrayLike | None, operators: ArrayLike | None
    ) -> tuple[Evaluator, Records]:
        orders = _table("orders", given, -1, len(self.tasks) - 1)
        numbers = crews = UNCUT
        if stations is not None:
            numbers, crews = _cuts(orders, stations, operators)
        elif operators is not None:
            raise _bad("`operators` is given without `stations`.", "Give both, or neither.")
        else:
            require_a_limit(self.problem)
        most = max(orders.shape[1], numbers.max(initial=0))
        evaluator = self._evaluator.another(int(most))
        return evaluator, evaluator.scores(orders, numbers, crews, self._by_stations)

    def _objectives(self, scores: Records) -> dict[str, NDArray[Any]]:
        values = {}
        for objective in ga.SUPPORT.objectives:
            column, step = scores[str(objective)].copy(), step_of(self.problem, objective)
            if objective.time_power == 2:
                column = np.sqrt(column) * float(self.problem.tick)
            elif objective.time_power or objective.is_weight:
                column = column * float(step.numerator) / float(step.denominator)
            values[str(objective)] = column
        return values

    def _broken(self, rule: int, amount: float) -> BrokenRule:
        problem = self.problem
        if (flaw := rule - len(problem.constraints)) >= 0:
            unit = "operators" if FLAWS[flaw] == "staffing" else "tasks"
            return BrokenRule(FLAWS[flaw], _FLAW_TEXTS[flaw], None, amount, unit)
        constraint = problem.constraints[rule]
        task = self.tasks[constraint.task] if isinstance(constraint, kinds.Precedence) else None
        source = constraint.source
        return BrokenRule(source.name, source.text, task, amount, _unit(problem, constraint))


def _unit(problem: Problem, constraint: kinds.Constraint) -> str:
    match constraint:
        case kinds.CycleLimit() | kinds.Peak():
            return problem.unit or "time"
        case kinds.ContentLimit():
            limit: kinds.ContentLimit = constraint
            return next(iter(limit.lowered(problem.tasks))).name
        case kinds.Choice() | kinds.MoveLimit():
            return "tasks"
        case kinds.OwnLimit():
            return "machines"
        case kinds.Crew() | kinds.OperatorLimit():
            return "operators"
        case kinds.Precedence() | kinds.Placement() | kinds.StationLimit():
            return "stations"
        case kinds.TimeRule() | kinds.Preference() | kinds.Confidence():
            return ""  # These forbid nothing.
        case kinds.ULine() | kinds.TwoSided():
            return ""
        case _:
            assert_never(constraint)


def _cuts(orders: Ints, stations: ArrayLike, operators: ArrayLike | None) -> tuple[Ints, Ints]:
    """The station and the crew at each place. What stands beside a -1 does not matter."""
    numbers = _table("stations", stations, -1, _MOST_STATIONS)
    crews = np.ones_like(numbers)
    if operators is not None:
        crews = _table("operators", operators, -1, _MOST_STATIONS)
    if not orders.shape == numbers.shape == crews.shape:
        raise _bad("The arrays differ in shape.", "Give a number for each place of each order.")
    rows, _ = places = np.nonzero(orders >= 0)
    steps, same_row = np.diff(numbers[places]), np.diff(rows) == 0
    if (numbers[places] < 1).any() or (same_row & (steps < 0)).any():
        raise _bad("`stations` is out of order.", "Count from 1, and never go back along an order.")
    if (crews[places] < 1).any() or (same_row & (steps == 0) & (np.diff(crews[places]) != 0)).any():
        hint = "Give the same number, 1 or more, at each place of a station."
        raise _bad("`operators` does not give each station one crew.", hint)
    return numbers, crews


def _table(name: str, given: ArrayLike, least: int, most: int) -> Ints:
    """The kernels do not check their indices, so nothing else may reach them."""
    hint = f"Give rows of one length, of whole numbers from {least} to {most:,}."
    try:
        table = np.asarray(given)
    except ValueError:
        raise _bad(f"The rows of `{name}` differ in length.", hint) from None
    if table.ndim != 2 or (table.size and table.dtype.kind not in "iu"):
        raise _bad(f"`{name}` is not a table of whole numbers.", hint)
    if table.size and not least <= int(table.min()) <= int(table.max()) <= most:
        raise _bad(f"`{name}` holds a number out of range.", hint)
    return np.require(table, np.int64, ["C", "A", "W", "E"])


def _bad(message: str, hint: str) -> InputError:
    return refusal("bad-value", message, hint)
