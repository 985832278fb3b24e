"""`verify`: judge a balance that anyone made."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from cpmodel.explain.legs import arranged
from rulelang.balance import Balance
from rulelang.checks.breaches import breach_findings
from rulelang.checks.deadline import Deadline
from rulelang.checks.open_questions import open_question
from rulelang.checks.staffing import staffed
from rulelang.checks.wording import described, listed, task_names
from rulelang.constraints import Peak, ULine
from rulelang.figures import Figures, in_user_terms
from rulelang.findings import Finding, InputError
from rulelang.problem import Problem
from rulelang.support import WITH_TWO_SIDES
from rulelang.verifier import is_valid
from taktline.commands.allocate.figures import AllocationVerification
from taktline.commands.verify.timing import timed_balance
from taktline.engine.interruption import interruptible
from taktline.engine.solving import checked_options
from taktline.io.balances import GivenBalance, read_balance
from taktline.io.balances.other_layouts import layout_finding
from taktline.io.balances.stated import StatedBalance
from taktline.io.bundles.allocations import read_allocation
from taktline.io.bundles.ratings import Grades
from taktline.io.files import PathLike
from taktline.io.json_documents import json_document
from taktline.io.loading import as_problem
from taktline.io.overrides import Figure, Overrides, Shares, Time
from taktline.views.line_figures import LineFigures, line_figures

SUPPORT = WITH_TWO_SIDES.plus(ULine, Peak)


@dataclass(frozen=True, kw_only=True)
class Verification(LineFigures):
    """The judgement of a balance, with its figures as it was given, valid or not."""

    valid: bool | None
    """None where the time limit ended the search for an order inside the stations."""
    findings: tuple[Finding, ...] = field(repr=False)
    """An error for each broken rule."""
    input_notes: tuple[str, ...] = field(default=(), repr=False)
    """How the rules and the balance were read."""
    problem: Problem = field(repr=False)
    balance: Balance = field(repr=False)
    balance_file: str | None = field(default=None, repr=False, compare=False)
    """The file that the balance was read from, which `save` never writes over."""

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline verify --json`."""
        problem, figures = self.problem, Figures(self.problem, self.balance)
        objectives = [
            {"name": name, "value": in_user_terms(problem, name, figures.value(name))}
            for name in problem.objectives
        ]
        fields = {"valid": self.valid, "objectives": objectives, **super().to_dict()}
        return json_document(fields, self.findings, self.input_notes)


def verify(
    problem: Problem | PathLike,
    balance: GivenBalance,
    *,
    time_limit: float = 10,
    cycle: Time | None = None,
    stations: int | None = None,
    operators: int | None = None,
    demand: Figure | None = None,
    efficiency: Figure | None = None,
    layout: str | None = None,
    models: Shares | None = None,
    peak: Time | None = None,
    today: GivenBalance | None = None,
    plan_from_sheet: bool = False,
    skills: PathLike | None = None,
    grades: Grades | None = None,
    absent: str | Iterable[str] | None = None,
    rules: str | Iterable[str] = (),
    balance_sheet: str | None = None,
    encoding: str | None = None,
) -> Verification | AllocationVerification:
    """List every rule that the balance breaks, and give its figures.

    Args:
        problem: A problem, or the path of a file to `load`.
        balance: A `Result`, its dict, lists of task names, or a file: JSON, or a table of task
            and station. Only in a table may a station's tasks be reordered to meet the rules.
            A bundle line is judged from what `allocate` gave, or a table of operator and task.
        time_limit: Seconds for the search for such an order.
        cycle, stations, operators, rules: Changes to the problem for this call, as in `load`.
        demand, efficiency, today, plan_from_sheet, skills, grades, absent: Likewise.
        layout, models, peak: Likewise.
        balance_sheet, encoding: The sheet and the code page of the balance's file.
    """
    load = partial(as_problem, problem, Overrides.among(locals()))
    problem = loaded_for(balance, load, balance_sheet, encoding)
    checked_options(time_limit, 1, 0, {})
    file = os.fspath(balance) if isinstance(balance, str | os.PathLike) else None
    if allocation := read_allocation(problem, balance, balance_sheet, encoding):
        from taktline.commands.allocate.verifying import verify_allocation

        return verify_allocation(problem, allocation, file)
    SUPPORT.require(problem, "`verify`")
    stated = read_balance(problem, balance, balance_sheet, encoding)
    crews = stated.operators
    given = judged = staffed(problem, stated.stations, crews, stated.exits)
    is_settled, notes = True, None
    if problem.two_sided:
        judged, notes, is_settled = interruptible(
            partial(timed_balance, problem, stated), time_limit
        )
    elif not stated.is_ordered and not is_valid(problem, given):
        judged, is_settled = interruptible(partial(_reordered, problem, stated), time_limit)

    figures = Figures(problem, judged)
    findings = list(breach_findings(figures, stated.places))
    valid = True if not findings else False if is_settled else None
    if valid is None:
        findings.append(open_question("whether another order inside the stations would work"))
    findings += _notes(problem, stated, given, judged) if notes is None else notes
    if stated.other_layout and not any(finding.code == "exit-leg" for finding in findings):
        findings.insert(0, layout_finding(stated.other_layout, "note" if valid else "warning"))
    return Verification(
        **vars(line_figures(problem, figures)),
        valid=valid,
        findings=(*problem.findings, *findings),
        input_notes=(*problem.input_notes, *stated.notes),
        problem=problem,
        balance=judged,
        balance_file=file,
    )


def loaded_for(
    balance: GivenBalance, load: Callable[..., Problem], sheet: str | None, encoding: str | None
) -> Problem:
    """The problem. A table that states no order of work will do only for an allocation."""
    try:
        return load()
    except InputError as fault:
        try:
            problem = load(needs_order=False)
        except InputError:
            raise fault from None
        if read_allocation(problem, balance, sheet, encoding) is None:
            raise
        return problem


def _reordered(problem: Problem, stated: StatedBalance, deadline: Deadline) -> tuple[Balance, bool]:
    """The line in an order that works, if any does; and whether the search was finished."""
    given, crews = Balance.of(stated.stations), stated.operators
    # The verifier takes a repeated task to be where it last stands, so the others are set aside.
    last, spare = [list[int]() for _ in given.stations], [list[int]() for _ in given.stations]
    placed = [(index, task) for index, s in enumerate(given.stations) for task in s.tasks]
    for position, (index, task) in enumerate(placed):
        (last if given.position[task] == position else spare)[index].append(task)
    found, is_exhaustive = arranged(problem, last, crews, stated.is_exit, deadline)
    stations = [[*extra, *s.tasks] for extra, s in zip(spare, found.stations, strict=True)]
    return staffed(problem, stations, crews, found.exit_tasks), is_exhaustive


def _notes(
    problem: Problem, stated: StatedBalance, given: Balance, judged: Balance
) -> Iterator[Finding]:
    for number, (old, new) in enumerate(zip(given.stations, judged.stations, strict=True), 1):
        if old.tasks != new.tasks:
            order = ", ".join(described(problem, task) for task in new.tasks)
            message = f"Station {number} was put in the order {order}, to meet the rules."
            hint = "Have it worked in this order, not as the table lists it."
            yield Finding("reordered", "note", message, hint, tasks=problem.names(new.tasks))
        if len(counts := sorted(set(stated.operators.get(number, ())))) > 1:
            message = (
                f"The rows of station {number} give it {listed(map(str, counts), 'or')} operators; "
                f"it was judged with {new.operators}."
            )
            yield Finding("operators-differ", "note", message, "Write one number on all its rows.")
    if turned := sorted(judged.exit_tasks - given.exit_tasks, key=judged.position.__getitem__):
        message = f"The exit legs were given {task_names(problem, turned)}, to meet the rules."
        hint = "To state the legs, add a column `Leg` with `entry` or `exit`."
        yield Finding("reordered", "note", message, hint, tasks=problem.names(turned))
    if gaps := [str(n) for n in range(1, len(judged.stations)) if n not in stated.tasks]:
        message = (
            f"No task is in station {listed(gaps, 'or')}; an empty station has an operator too."
        )
        hint = "If the line has no such station, number the others without gaps."
        yield Finding("empty-station", "note", message, hint)
