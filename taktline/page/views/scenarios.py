"""Scenarios: lines kept under names, any two side by side, and what each rule costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rulelang.drafts import with_statement, without_settings
from rulelang.findings import refusal
from rulelang.names import quoted
from taktline.page.project import Project
from taktline.page.session import Tab
from taktline.page.views.actions import action
from taktline.page.views.board import verified
from taktline.page.work import Line
from taktline.views.reports.before_and_after import BeforeAndAfter
from taktline.views.reports.pages import body_of
from taktline.views.tables import Table

BOARD, TODAY = "On the board", "Today"


class _NamedPair(BeforeAndAfter):
    """Two lines side by side, whose figures are headed by their names."""

    names: Sequence[str] = ()

    def figures(self) -> Table:
        table = super().figures()
        roles = zip(self.names, table.headings[1:], strict=False)
        named = (name if name == role else f"{name} (as {role.lower()})" for name, role in roles)
        return replace(table, headings=(table.headings[0], *named))


def lines_of(project: Project) -> dict[str, Line]:
    """Every line that can be looked at, by its name."""
    lines, today = {}, project.problem.today
    if today:
        sides = tuple(each for s in today.crews for each in zip(s.tasks, s.sides, strict=False))
        stations = tuple((station.tasks, station.operators) for station in today.crews)
        lines[TODAY] = Line(
            stations, sides=sides, exits=tuple(t for crew in today.crews for t in crew.exit)
        )
    lines |= {**project.work.scenarios, BOARD: project.work.line}
    return {name: line for name, line in lines.items() if line.stations}


def values(tab: Tab) -> dict[str, Any]:
    from taktline.commands.price import report as prices
    from taktline.commands.verify.report import view_of

    project, lines = tab.project, lines_of(tab.project)
    names = list(lines)
    pair = view = None
    if names[1:]:
        picked = (tab.choices.get("first"), names[0]), (tab.choices.get("second"), names[-1])
        pair = [name if name in lines else default for name, default in picked]
        first, second = (lines[str(name)] for name in pair)
        view = view_of(verified(project, second, " side by side", first))
        if view.changes:
            view.changes = named = _NamedPair(view.problem, view.line, view.changes.today)
            named.names = list(map(str, pair))
    pricing = project.kept("price", project.digest)
    return {
        "lines": {name: verified(project, line, f": {name}") for name, line in lines.items()},
        "board": BOARD,
        "today": TODAY,
        "pair": pair,
        "view": view,
        "line": view and view.line,
        "prices": pricing and body_of(prices.page(pricing)),
    }


@action
def keep_line(tab: Tab, name: str) -> None:
    work, name = tab.work, " ".join(name.split())
    if not name or name in (BOARD, TODAY, *work.scenarios):
        message = f"There is a line called `{name}` already." if name else "The line has no name."
        raise refusal("bad-value", message, "Give it a name of its own.")
    work.scenarios[name] = work.line


@action
def use_line(tab: Tab, name: str) -> None:
    tab.project.set_line(lines_of(tab.project)[name])
    tab.show("board")


@action
def delete_line(tab: Tab, name: str) -> None:
    tab.work.scenarios.pop(name, None)


@action
def set_today(tab: Tab, files: dict[str, bytes]) -> None:
    project, work = tab.project, tab.work
    name, data = next(iter(files.items()))
    with project.files.trying({name: data}):
        text = with_statement(work.text, f"today {quoted(name)}")
        project.read(work.file, work.options, text)
    work.text = text


@action
def drop_today(tab: Tab) -> None:
    tab.work.text = without_settings(tab.work.text, "today", "moves")


@action
def price_rules(tab: Tab) -> None:
    from taktline.commands.price.pricing import price

    project = tab.project
    problem, digest, seconds = project.problem, project.digest, tab.work.time_limit
    tab.start(
        "Pricing the rules",
        lambda job: price(problem, time_limit=seconds, progress=job.report),
        lambda pricing: project.keep("price", digest, pricing),
    )
