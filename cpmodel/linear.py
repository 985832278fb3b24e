"""A model in linear style as an integer program: clauses and enforced constraints become rows."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ortools.sat.python.cp_model import CpModel

from rulelang.constraints import Confidence, Peak, Preference, ULine
from rulelang.findings import Finding, Location, about, error
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.support import WITH_LINE_LIMITS

# Solvers take a number within a millionth of a whole one for whole. Times a larger coefficient
# than this, that could hide a whole step.
LARGEST_COEFFICIENT = 10**6


class Column(NamedTuple):
    """A variable of an integer program."""

    name: str
    least: int
    most: int | None
    is_integer: bool = True


class Row(NamedTuple):
    """A linear constraint."""

    terms: dict[int, int]
    """Each column's number and coefficient, none of them zero."""
    sense: Literal["<=", ">=", "="]
    limit: int


@dataclass
class Program:
    """An integer program. Its columns are numbered like the model's variables."""

    columns: list[Column]
    rows: list[Row]


def not_linear(problem: Problem, who: str, hint: str) -> list[Finding]:
    """A refusal of each statement that an integer program cannot hold."""
    findings = WITH_LINE_LIMITS.plus(ULine, Peak).refusals(problem, who, hint)
    if problem.z:
        source = problem.all(Confidence)[0].source
        message = f"{who} cannot honour {source.name} (`{source.text}`): it needs a square root."
        findings.append(about([source], "unsupported", "error", message, hint))
    if Objective.SMOOTHNESS in problem.objectives:
        message = f"{who} cannot minimise `smoothness`: it is a sum of squares."
        findings.append(error("unsupported", message, hint, Location(problem.syntax.file)))
    heavy = [rule.source for rule in problem.all(Preference) if rule.weight > LARGEST_COEFFICIENT]
    if heavy and Objective.PREFERENCES in problem.objectives:
        message = (
            f"{who} cannot honour {heavy[0].name} (`{heavy[0].text}`): its weight is over a "
            "million times the step between weights, which is too fine for floating point."
        )
        findings.append(about(heavy, "unsupported", "error", message, hint))
    return findings


def linearized(model: CpModel, check: Callable[[], None]) -> Program:
    """`check` is called often, and may raise."""
    columns = [Column(v.name, *v.domain) for v in model.proto.variables]
    ranges = [(column.least, column.most or 0) for column in columns]
    rows: list[Row] = []
    for number, constraint in enumerate(model.proto.constraints):
        if number % 64 == 0:
            check()
        terms: dict[int, int] = defaultdict(int)
        if constraint.has_bool_or():
            ones = _add_literals(terms, list(constraint.bool_or.literals), 1)
            rows.append(_row(terms, ">=", 1 - ones))
        elif constraint.has_linear():
            linear = constraint.linear
            terms.update(zip(linear.vars, linear.coeffs, strict=True))
            least, most = linear.domain
            rows += _linear_rows(terms, least, most, list(constraint.enforcement_literal), ranges)
        else:
            raise TypeError(f"This constraint is not linear: {constraint}")
    return Program(columns, rows)


def _linear_rows(
    terms: dict[int, int],
    least: int,
    most: int,
    when: Sequence[int],
    ranges: list[tuple[int, int]],
) -> Iterator[Row]:
    """Each false literal of `when` moves a limit just out of the sum's reach: the smallest M."""
    if least == most and not when:
        yield _row(terms, "=", most)
        return
    lowest = sum(factor * ranges[column][factor < 0] for column, factor in terms.items())
    highest = sum(factor * ranges[column][factor > 0] for column, factor in terms.items())
    for limit, reach, binds in ((most, highest, highest > most), (least, lowest, lowest < least)):
        if binds:
            relaxed = defaultdict(int, terms)
            ones = _add_literals(relaxed, [~literal for literal in when], limit - reach)
            yield _row(relaxed, "<=" if reach > limit else ">=", limit - ones)


def _add_literals(terms: dict[int, int], literals: Sequence[int], factor: int) -> int:
    """Add `factor` times each literal, and return the constant that negations leave over."""
    for literal in literals:
        terms[max(literal, ~literal)] += factor if literal >= 0 else -factor
    return factor * sum(literal < 0 for literal in literals)


def _row(terms: dict[int, int], sense: Literal["<=", ">=", "="], limit: int) -> Row:
    return Row({column: terms[column] for column in sorted(terms) if terms[column]}, sense, limit)
