"""The model of a line for one target: variables, constraints and objective."""

from collections.abc import Callable, Iterable, Sequence

from cpmodel import SUPPORT
from cpmodel.builder import Builder, Literal
from cpmodel.conditions import Conditions
from cpmodel.constraints import Constraints
from cpmodel.cuts import Cut, add_cut
from cpmodel.objective import Objectives
from cpmodel.style import Style
from cpmodel.target import Target
from cpmodel.two_sided import SidedConditions, SidedConstraints, SidedObjectives, SidedVariables
from cpmodel.variables import Variables
from rulelang.balance import Balance, Station
from rulelang.figures import Figures
from rulelang.problem import Problem

_PLAIN = Variables, Conditions, Constraints, Objectives
_TWO_SIDED = SidedVariables, SidedConditions, SidedConstraints, SidedObjectives


class LineModel:
    """A CP-SAT model whose solutions are balances."""

    def __init__(
        self,
        problem: Problem,
        target: Target,
        style: Style,
        start: Balance | None = None,
        is_abandoned: Callable[[], bool] = lambda: False,
    ) -> None:
        """`start` gives every variable a hint. Raises `AbandonedError` or `TooLargeError`."""
        SUPPORT.require(problem, "The model")
        self.builder = Builder(start is not None, is_abandoned)
        hinted = Figures(problem, start or Balance(()))
        variables, conditions, constraints, objectives = _TWO_SIDED if problem.two_sided else _PLAIN
        self.variables = variables(self.builder, problem, target, hinted, style)
        self.conditions = conditions(self.variables)
        self.constraints = constraints(self.variables, self.conditions)
        self.objectives = objectives(self.variables, self.conditions)
        self.constraints.add_all()
        self.objectives.add_all()

    def exclude(self, cuts: Iterable[Cut]) -> None:
        for cut in cuts:
            add_cut(cut, self.variables, self.conditions)

    def balance(self, values: Sequence[int]) -> Balance:
        """The balance of a solution, which has a value for each variable."""
        variables = self.variables

        def value(variable: Literal) -> int:
            return variable if isinstance(variable, bool) else values[variable.index]

        if isinstance(variables, SidedVariables):
            return variables.balance(value)
        tasks_at: dict[int, list[int]] = {}
        for component in variables.components:
            for task in sorted(component, key=lambda t: value(variables.rank.get(t, False))):
                if value(variables.is_performed[task]):
                    tasks_at.setdefault(value(variables.leg[task]), []).append(task)
        stations, turn = [], 2 * variables.horizon + 1
        for number in range(1, max((min(leg, turn - leg) for leg in tasks_at), default=0) + 1):
            operators = 1
            if variables.grid.largest_crew > 1:
                operators = sum(map(value, variables.has_operator[number][1:]))
            legs = tasks_at.get(number, ()), tasks_at.get(turn - number, ())
            stations.append(Station.with_legs(*legs, operators))
        return Balance(tuple(stations))
