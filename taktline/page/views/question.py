"""Question: the settings as a form. It writes them into the rules, and solves."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from rulelang.drafts import with_statement, without_settings
from rulelang.findings import InputError, refusal
from rulelang.names import written
from rulelang.objectives import Objective
from rulelang.resolve.settings import Settings, merged_settings
from rulelang.text import syntax
from rulelang.text.printer import body_text, quantity_text
from rulelang.units import SECONDS, written_number
from taktline.page.project import Project
from taktline.page.session import Tab
from taktline.page.views.actions import action
from taktline.page.views.rules import findings_of
from taktline.page.work import Line
from taktline.views.text import counted
from taktline.views.verdicts import Verdict, verdict_on

if TYPE_CHECKING:
    from taktline.engine.result import Result

_MOST_SECONDS = 86_400
_LAYOUTS = {"straight": "Straight", "U": "U-shaped", "two-sided": "Two-sided"}
_AIMS = {
    "operators": "Fewest operators",
    "stations": "Fewest stations",
    "cycle": "Shortest cycle",
    "preferences": "Most preferences met",
    "smoothness": "Most even loads",
    "machines": "Fewest machines",
    "moves": "Fewest moves from today",
}


def values(tab: Tab) -> dict[str, Any]:
    project, problem = tab.project, tab.project.loaded.problem
    settings = _settings(project)
    fields: dict[str, str] = {}
    for key, statement in settings.items():
        fields |= _fields(key, statement.body)
    stated = problem.stated_objectives if problem else ()
    # While an entry keeps the rules from being read, the table still has its unit.
    last = project.last_problem
    unit = merged_settings(last.syntax, []).get("unit") if last else None
    return {
        "fields": fields,
        "problem": problem,
        "asks_unit": not unit or _is_own(tab, unit),
        "units": list(SECONDS),
        "layouts": _LAYOUTS,
        "aims": {aim: _AIMS.get(aim, aim) for aim in Objective},
        "stated": [*stated, *[""] * max(1, 3 - len(stated))],
        "notes": [n for n in problem.input_notes if "--demand" in n or "--models" in n]
        if problem
        else [],
        "findings": [f for f in findings_of(project) if f.severity == "error"],
    }


def _is_own(tab: Tab, statement: syntax.Statement) -> bool:
    return statement.source.location.file == tab.work.file


def _settings(project: Project) -> Settings:
    problem = project.loaded.problem
    return merged_settings(
        problem.syntax if problem else syntax.Document("", project.statements), []
    )


@contextmanager
def _entering(tab: Tab, field: str) -> Iterator[None]:
    """A field that was refused still shows its entry, so nothing is solved until it is mended."""
    tab.refused_entries.pop(field, None)
    try:
        yield
    except InputError as fault:
        tab.refused_entries[field] = fault
        raise


def _fields(key: str, setting: object) -> dict[str, str]:
    """What the form shows of a setting."""
    match setting:
        case syntax.Demand(pieces, period):
            return {"pieces": written_number(pieces), "period": quantity_text(period)}
        case syntax.Cycle(amount) | syntax.PerStation(_, amount):
            when_needed = " when needed" * getattr(setting, "when_needed", False)
            return {key: quantity_text(amount) + when_needed}
        case syntax.Unit(word) | syntax.Layout(word):
            return {key: word}
        case syntax.Models() | syntax.Peak():
            return {key: body_text(setting).removeprefix(f"{key} ")}
        case syntax.Efficiency(percent):
            return {key: written_number(percent)}
        case syntax.LineLimit(_, most) | syntax.Moves(most):
            return {key: str(most)}
    return {}


@action
def set_setting(tab: Tab, key: str, value: str) -> None:
    """An empty field takes the setting out."""
    work, value = tab.work, value.strip()
    if key == "efficiency" and value:
        value = f"{value.rstrip('% ')}%"
    with _entering(tab, key):
        if value:
            work.text = with_statement(work.text, f"{key} {value}")
        elif (stated := _settings(tab.project).get(key)) and not _is_own(tab, stated):
            message, hint = (
                "An included file states this.",
                "Give another value, or remove it there.",
            )
            raise refusal("bad-value", message, hint, stated.source.location)
        else:
            work.text = without_settings(work.text, key)


@action
def set_demand(tab: Tab, pieces: str, period: str) -> None:
    stated = _settings(tab.project).get("cycle")
    with _entering(tab, "demand"):
        if pieces.strip():
            tab.work.text = with_statement(tab.work.text, f"demand {pieces} per {period or '1 h'}")
    if stated and isinstance(stated.body, syntax.Demand) and not pieces.strip():
        set_setting(tab, "cycle", "")


@action
def set_aims(tab: Tab, **aims: str) -> None:
    set_setting(tab, "minimize", ", ".join(dict.fromkeys(filter(None, aims.values()))))


@action
def set_time_limit(tab: Tab, value: str) -> None:
    with _entering(tab, "time limit"):
        if not value.strip().replace(".", "", 1).isdecimal() or float(value) > _MOST_SECONDS:
            message = f"`{value}` is not a time limit."
            raise refusal("bad-value", message, "Give seconds, such as 10.")
    tab.work.time_limit = float(value)


@action
def set_gap(tab: Tab, value: str) -> None:
    from taktline.engine.stopping import checked_gap

    with _entering(tab, "gap"):
        tab.work.gap = float(checked_gap(value.strip() or 0))


def pin_rules(project: Project) -> list[str]:
    """A rule for each pinned task, which holds it at its station."""
    problem, line = project.problem, project.work.line
    placed = line.balance(problem).station_of.items()
    pinned = set(map(problem.task_named, line.pins))
    return [f"{written(problem.tasks[t].name)} at {number}" for t, number in placed if t in pinned]


def _verdict(result: "Result", pins: int) -> Verdict:
    """It names the objectives and the pins, as a proof holds only for those."""
    from taktline.commands.solve.report import goals_of, u_saving
    from taktline.engine.stopping import ending_in_words

    verdict = verdict_on(result.status, result.interrupted)
    heading, detail = verdict.heading, verdict.detail
    if pins:
        heading += f", with {counted(pins, 'pin')}"
        noun = f"balance with the same pin{'s' * (pins > 1)}"
        detail = verdict_on(result.status, result.interrupted, noun).detail
    if result.balance and (goals := goals_of(result)):
        aims = (_AIMS.get(goal.name, goal.name).lower() for goal in goals)
        detail += f" The aim: {', then '.join(aims)}."
    remarks = detail, u_saving(result), ending_in_words(result, "a gap of {}%")
    return Verdict(verdict.tone, heading, " ".join(filter(None, remarks)))


@action
def solve_line(tab: Tab) -> None:
    from taktline.engine.solving import solve

    for fault in tab.refused_entries.values():
        raise fault
    project, line = tab.project, tab.work.line
    problem, digest, rules = project.problem_for_the_board, project.digest, pin_rules(project)
    seconds, gap = tab.work.time_limit, tab.work.gap

    def take(result: "Result") -> None:
        verdict = _verdict(result, len(rules))
        if result.balance:
            found = Line(pins=line.pins).changed_to(problem, result.balance)
            project.set_line(replace(found, proof=(digest, verdict)))
        project.keep("solve", (digest, project.work.line), (result, verdict))

    tab.start(
        "Solving",
        lambda job: solve(problem, rules=rules, time_limit=seconds, gap=gap, progress=job.report),
        take,
    )
    tab.show("board")
