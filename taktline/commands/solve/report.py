"""The reports of `solve`."""

from rulelang.constraints import MachineLimit, OwnLimit, Preference
from rulelang.objectives import Objective
from rulelang.units import shown
from taktline.engine.result import ObjectiveResult, Result
from taktline.engine.stopping import ending_in_words
from taktline.io.loading import input_files
from taktline.views.reports.line_tables import assignment, line_sheets
from taktline.views.reports.line_view import LineView
from taktline.views.reports.report import Report
from taktline.views.tables import Table, cell_text
from taktline.views.text import counted, timed
from taktline.views.verdicts import Verdict, verdict_on

_MANY_MOVES = 1 / 3


def page(result: Result) -> str:
    values = {"result": result, "proofs": _proofs(result), "sharing": _sharing(result)}
    values |= {"fewer_machines": fewer_machines(result), "fewer_moves": fewer_moves(result)}
    values |= {"u_saving": u_saving(result), "ending": ending_in_words(result)}
    return view_of(result).page(__file__, verdict(result), **values)


def picture(result: Result) -> str:
    return view_of(result).picture(verdict(result))


def table(result: Result) -> Table:
    return assignment(view_of(result))


def sheets(result: Result) -> list[Table]:
    remarks = [(f"Objective: {goal.name}", standing(goal)) for goal in goals_of(result)]
    remarks += [("Machines", fewer_machines(result)), ("Many moves", fewer_moves(result))]
    remarks.append(("Shared stations", _sharing(result)))
    remarks += [("Saving", u_saving(result)), ("End of the run", ending_in_words(result))]
    return line_sheets(view_of(result), verdict(result), [("Method", result.method), *remarks])


def view_of(result: Result) -> LineView:
    return LineView(result.problem, result, result.balance, result.findings)


def verdict(result: Result) -> Verdict:
    return verdict_on(result.status, result.interrupted)


def standing(goal: ObjectiveResult) -> str:
    """`4, proved` or `5, bound 4`."""
    value = "none" if goal.value is None else shown(goal.value)
    return f"{value}, proved" if goal.proved else f"{value}, bound {shown(goal.bound)}"


def goals_of(result: Result) -> list[ObjectiveResult]:
    """The objectives worth showing: without a `prefer`, there are no preferences to meet."""
    has_preferences = bool(result.problem.all(Preference))
    return [g for g in result.objectives if has_preferences or g.name != Objective.PREFERENCES]


def fewer_machines(result: Result) -> str:
    """How to ask for fewer machines, where nothing does and a type stands at several stations.

    Where the objective counts fewer than shared stations need, that is said instead.
    """
    problem = result.problem
    counted, needed = sum(result.machines.values()), sum(result.machines_needed.values())
    if Objective.MACHINES in problem.objectives and problem.largest_crew > 1 and counted < needed:
        return (
            f"The objective counts a type once a station, which gives {counted}. Each operator "
            f"needs one of each, so these are {needed}; the rule `own` limits that number."
        )
    is_limited = any(isinstance(rule, MachineLimit | OwnLimit) for rule in problem.constraints)
    is_asked = is_limited or Objective.MACHINES in problem.objectives
    if is_asked or max(result.machines.values(), default=0) < 2:
        return ""
    first, *later = (goal.name for goal in goals_of(result))
    return f"For fewer, add --minimize {','.join([first, Objective.MACHINES, *later])}"


def fewer_moves(result: Result) -> str:
    """How to ask for fewer moves, where an earlier objective has cost most of today's line."""
    names = [goal.name for goal in goals_of(result)]
    if Objective.MOVES not in names[1:] or (result.moves or 0) <= _MANY_MOVES * len(
        result.problem.tasks
    ):
        return ""
    hint = f"`{names[0]}` comes before `moves`. To move less, add"
    if result.cycle_limit is not None and names[0] != Objective.CYCLE:
        return f"{hint} --minimize moves,{names[0]}"
    return f"{hint} a limit, or see what each move gives with `taktline sweep --moves 0..10`"


def u_saving(result: Result) -> str:
    """What a U-line gains over a straight one, and how sure that is."""
    if not (straight := result.straight_line):
        return ""
    if straight.bound is None:
        return "No straight line can meet these rules."
    if straight.value is None or straight.saving is None:
        return "No straight line was found to compare with, and none was proved impossible."

    def amount(value: float) -> str:
        if Objective(straight.objective).time_power:
            return f"{timed(value, result.unit)} of {straight.objective}"
        if straight.objective == Objective.PREFERENCES:
            return f"a weight of {shown(value)} in unmet preferences"
        return counted(int(value), straight.objective.removesuffix("s"))

    nothing = f"nothing in {straight.objective}"
    saves = f"The U saves {amount(straight.saving) if straight.saving else nothing}"
    if straight.proved:
        return f"{saves}: a straight line needs {amount(straight.value)}."
    doubts = [f"a straight line may do with {shown(straight.bound)}"] * (
        straight.bound < straight.value
    )
    own = result.objectives[0]
    doubts += [f"the U may do with {shown(own.bound)}"] * (not own.proved)
    return (
        f"{saves} on the best straight line found, which has {amount(straight.value)}. "
        f"That is not proved: {' and '.join(doubts)}."
    )


def _sharing(result: Result) -> str:
    """What parallel lines gain by sharing stations."""
    if not (alone := result.lines_alone):
        return ""
    each = ", ".join(f"line {line.name}: {line.operators}" for line in alone.lines)
    need = "need" if alone.proved else "were staffed, without a proof, with"
    saving = f"saves {counted(alone.saving, 'operator')}" if alone.saving > 0 else "saves nothing"
    return (
        f"Balanced one by one, the lines {need} {counted(alone.operators, 'operator')} ({each}). "
        f"Sharing stations {saving}."
    )


def _proofs(result: Result) -> Table:
    rows = [
        (f"{rank}. {goal.name}", cell_text(goal.value), shown(goal.bound), _proof(goal, rank))
        for rank, goal in enumerate(goals_of(result), 1)
    ]
    return Table("Objectives", ("Minimised, in order", "Reached", "Lower bound", "Standing"), rows)


def _proof(goal: ObjectiveResult, rank: int) -> str:
    given = ", given those above" * (rank > 1)
    if goal.proved:
        return f"Proved the least possible{given}"
    if goal.value is None:
        return "Not reached"
    if goal.value <= goal.bound:
        return "At its bound, but one above is not proved"
    return f"Not proved: at most {shown(goal.value - goal.bound)} above the least{given}"


REPORT = Report(
    "solve", Result, lambda result: input_files(result.problem), page, picture, sheets, table
)
