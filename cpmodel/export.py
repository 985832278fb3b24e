"""The integer program of a line as a file for any MIP solver."""

import json
from collections.abc import Iterator
from fractions import Fraction
from typing import Literal

from cpmodel.builder import TooLargeError
from cpmodel.file_formats import lp_text, mps_text
from cpmodel.linear import LARGEST_COEFFICIENT, Column, Program, Row, linearized, not_linear
from cpmodel.model import LineModel
from cpmodel.style import Style
from cpmodel.target import Target
from rulelang.constraints import SumLimit
from rulelang.figures import Value, step_of
from rulelang.findings import InputError, Location, about, refusal
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent

_WRITERS = {"lp": lp_text, "mps": mps_text}
_LONGEST_NAME = 160
_TOO_FINE = "too fine for a solver that counts in floating point"


def export_model(problem: Problem, format: Literal["lp", "mps"]) -> str:
    """The file minimises the first objective. Each objective is a column, in the user's units.

    Raises `InputError` where the file could not hold a rule exactly.
    """
    if format not in _WRITERS:
        raise refusal("bad-value", f"There is no model format `{format}`.", "Use `lp` or `mps`.")
    _require_linear(problem)
    place = Location(problem.syntax.file)
    try:
        model = LineModel(problem, _target(problem), Style(LARGEST_COEFFICIENT, is_linear=True))
        variables = [model.objectives.variable(name) for name in problem.objectives]
    except TooLargeError:
        message = "This line has too many pairs of a task and a station for an integer program."
        hint = "Add `stations` with a number that is enough, or export the line in sections."
        raise refusal("limit", message, hint, place) from None
    if not model.variables.grid.is_exact:
        message = f"The times are {_TOO_FINE}: a station has over a million steps."
        hint = "Write the times with fewer decimals, or allow fewer operators per station."
        raise refusal("unsupported", message, hint, place)

    program = linearized(model.builder.model, lambda: None)
    first = len(program.columns)
    for name, variable in zip(problem.objectives, variables, strict=True):
        unit = step_of(problem, name)
        _add_in_user_units(program, name, variable.index, model.objectives.step(name) * unit)
    return _WRITERS[format](program, first, _legend(problem))


def _require_linear(problem: Problem) -> None:
    hint = "Export the line without it, or use `taktline solve`, which honours every rule."
    if findings := not_linear(problem, "An LP or MPS file", hint):
        raise InputError(findings)
    if not problem.objectives:
        message = "There is nothing to minimise: the line has no cycle and no number of stations."
        hint = "Add `cycle 75` to get the fewest operators, or `stations 4` for the shortest cycle."
        raise refusal("bad-value", message, hint, Location(problem.syntax.file))
    for limit in problem.all(SumLimit):
        if min(limit.most, sum(limit.amounts)) > LARGEST_COEFFICIENT:
            message = f"The values of `{limit.name}` are {_TOO_FINE}."
            hint = "Write them with fewer decimals."
            raise InputError([about([limit.source], "unsupported", "error", message, hint)])


def _target(problem: Problem) -> Target:
    """Limits that keep every best balance, and spare the file stations that none of them uses."""
    most: dict[Objective, Value] = {}
    if Objective.CYCLE in problem.objectives:
        most[Objective.CYCLE] = problem.capacity(problem.largest_crew)
    incumbent = Incumbent(problem, Clock(float("inf")))
    offer_first_balance(incumbent, "mip")
    if incumbent.best:
        most[problem.objectives[0]] = incumbent.best.score[0]
    return Target(most=most)


def _add_in_user_units(program: Program, name: str, steps: int, step: Fraction) -> None:
    terms = {steps: -step.numerator, len(program.columns): step.denominator}
    program.rows.append(Row(terms, "=", 0))
    program.columns.append(Column(name, 0, None, is_integer=False))


def _legend(problem: Problem) -> Iterator[str]:
    first, *later = problem.objectives
    yield f"Assembly line {_inert(problem.name)}" if problem.name else "Assembly line"
    yield f"This file minimises the column {first}."
    if later:
        yield f"The later objectives are columns too, in this order: {', '.join(later)}."
        yield "For each, bound the earlier ones by their optimum, minimise it and solve again."
    if Objective.CYCLE in problem.objectives and problem.unit:
        yield f"The column cycle is in {problem.unit}."
    yield "x_t3_s2 = 1 puts task t3 in station 2. With takes rules it is x_t3_m1_s2, x_t3_m2_s2..."
    yield "crew2_s4 = 1 gives station 4 at least 2 operators."
    for number, task in enumerate(problem.tasks, 1):
        yield f"t{number} is task {_inert(task.name)}"


def _inert(text: str) -> str:
    """Short, in ASCII and on one line, so that no reader takes any of it for the model."""
    quoted = json.dumps(text).replace("*", "\\u002a").replace("\x7f", "\\u007f")
    return quoted if len(quoted) <= _LONGEST_NAME else f'{quoted[:_LONGEST_NAME]}..."'
