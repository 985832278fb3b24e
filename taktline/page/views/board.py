"""Board: the Yamazumi chart, on which tasks are moved by hand."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from markupsafe import Markup

from rulelang import limits, rearranging, rearranging_sides
from rulelang.balance import Balance
from rulelang.findings import refusal
from rulelang.problem import Problem
from taktline.page.project import Project
from taktline.page.session import Tab
from taktline.page.views.actions import action
from taktline.page.work import Line
from taktline.views.drawing.model_bars import model_colours
from taktline.views.drawing.palette import Palette
from taktline.views.mix import highest
from taktline.views.text import rule_name, rule_text

if TYPE_CHECKING:
    from taktline.commands.verify.verifying import Verification

_HEADROOM = 1.08


def verified(
    project: Project, line: Line, name: str = "", beside: Line | None = None
) -> "Verification":
    """The judgement of a line, kept under a name. `beside` stands for today's line."""
    from taktline.commands.verify.verifying import verify

    def judge() -> "Verification":
        problem = project.problem_for_the_board
        today = beside.document(problem) if beside else None
        return cast("Verification", verify(problem, line.document(problem), today=today))

    key = project.digest, line.stations, line.sides, line.exits, beside
    return project.cached(f"verify{name}", key, judge)


def values(tab: Tab) -> dict[str, Any]:
    from taktline.commands.verify import report

    project, line = tab.project, tab.work.line
    result, verdict = project.kept("solve", (project.digest, line)) or (None, None)
    common: dict[str, Any] = {
        "problem": project.problem_for_the_board,
        "failure": None,
        "view": None,
    }
    if result and not result.balance:
        common["failure"] = (
            verdict,
            [f for f in result.findings if f not in project.loaded.findings],
        )
    if not line.stations:
        return common
    answer = verified(project, line)
    view = report.view_of(answer)
    is_as_solved = answer.valid and line.proof and line.proof[0] == project.digest
    paces = [station.need / max(1, station.operators) for station in answer.stations]
    if answer.problem.two_sided:
        paces = [max(side.end for side in station.sides) for station in answer.stations]
    placed, palette = answer.balance.position, Palette(project.problem)
    findings = [*answer.findings, *(result.findings if result and result.balance else ())]
    problem, made = project.problem, project.cached("blocks", project.digest, dict[Any, Markup])
    times = project.cached("times", project.digest, lambda: _times(problem))
    peak = highest(answer)
    pinned = set(map(problem.task_named, line.pins))

    def blocks(macro: Callable[..., Markup], tasks: Iterable[int], took: Iterable[float]) -> Markup:
        """A move changes few tasks' blocks, so each is filled in only once."""
        looks = [
            (task, time, task in pinned, view.marks.of_task(task) == "error")
            for task, time in zip(tasks, took, strict=True)
        ]
        made.update({look: macro(*look) for look in looks if look not in made})
        return Markup("".join(map(made.__getitem__, looks)))

    return common | {
        "view": view,
        "verdict": line.proof[1] if line.proof and is_as_solved else report.verdict(answer, view),
        "findings": [f for f in dict.fromkeys(findings) if f not in project.loaded.findings],
        "palette": palette,
        "fills": {task.machine: palette.fill(n) for n, task in enumerate(project.problem.tasks)},
        "paces": paces,
        "top": max(
            *paces, _HEADROOM * (answer.cycle_limit or 0), _HEADROOM * peak.load if peak else 0
        )
        or 1,
        "model_colours": model_colours(answer),
        "pinned": pinned,
        "unplaced": {n: time for n, time in enumerate(times) if n not in placed},
        "longest": max(times) or 1,
        "blocks": blocks,
    }


def _times(problem: Problem) -> list[float]:
    return [float(task.time * problem.tick) for task in problem.tasks]


def places(project: Project, name: str) -> list[dict[str, Any]]:
    """For each station, what the board says of it while this task is lifted."""
    problem = project.problem
    places_for = rearranging_sides.places_for if problem.two_sided else rearranging.places_for
    found = places_for(problem, _balance(project), _task(project, name))
    return [
        {
            "slots": place.fitting or place.slots,
            "kind": "open" if place.fitting else "full" if place.slots else "closed",
            "why": (rule := place.obstacle) and f"{rule_text(rule)} ({rule_name(rule)})",
        }
        for place in found
    ]


def _balance(project: Project) -> Balance:
    return project.work.line.balance(project.problem)


def _task(project: Project, name: str) -> int:
    if (task := project.problem.task_named(name)) is None:
        raise refusal("unknown-task", f"There is no task `{name}` any more.", "Pick another.")
    return task


def _set(tab: Tab, balance: Balance) -> None:
    tab.project.set_line(tab.work.line.changed_to(tab.project.problem, balance))


@action
def move_task(tab: Tab, task: str, station: int | None, slot: int = 0) -> None:
    """With no station, the task is taken off the line."""
    project = tab.project
    problem, balance, number = project.problem, _balance(project), _task(project, task)
    edits = rearranging_sides if problem.two_sided else rearranging
    if station is None:
        _set(tab, edits.without_task(problem, balance, number))
    else:
        _set(tab, edits.moved(problem, balance, number, station, slot))


@action
def add_station(tab: Tab, station: int) -> None:
    _set(tab, rearranging.with_station(_balance(tab.project), station))


@action
def remove_station(tab: Tab, station: int) -> None:
    edits = rearranging_sides if tab.project.problem.two_sided else rearranging
    _set(tab, edits.without_station(tab.project.problem, _balance(tab.project), station))


@action
def add_operators(tab: Tab, station: int, more: int) -> None:
    balance = _balance(tab.project)
    if 1 <= (operators := balance.stations[station].operators + more) <= limits.MAX_CREW:
        _set(tab, rearranging.with_operators(balance, station, operators))


@action
def pin(tab: Tab, tasks: list[str]) -> None:
    """Pin the tasks; or, if all of them are pinned, let them go."""
    line = tab.work.line
    others = tuple(name for name in line.pins if name not in tasks)
    pins = others if set(tasks) <= set(line.pins) else (*others, *tasks)
    tab.project.set_line(replace(line, pins=pins))


@action
def undo(tab: Tab) -> None:
    tab.project.undo()


@action
def redo(tab: Tab) -> None:
    tab.project.redo()
