"""Fills the templates with what one tab is to show."""

import json
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, FileSystemLoader
from markupsafe import Markup, escape

from rulelang.findings import InputError
from rulelang.units import shown
from taktline.engine.internal_faults import crash
from taktline.io.readers.sheets import column_letters
from taktline.page.jobs import Job
from taktline.page.session import Tab
from taktline.page.views import (
    board,
    morning,
    offers,
    out,
    question,
    rules,
    scenarios,
    start,
    table,
    workers,
)
from taktline.views.reports.pages import report_environment, title_of

_VIEWS = {
    module.__name__.rpartition(".")[2]: module
    for module in (start, table, rules, question, board, scenarios, morning, workers, out)
}
_WITHOUT_A_FILE = ("start", "workers")
_NEEDING_A_PROBLEM = ("board", "scenarios")


@dataclass
class Frame:
    """All that a tab shows at one moment."""

    top: str
    view: str
    text: str
    changed_files: list[str]
    has_editor: bool = False
    marks: list[dict[str, Any]] = field(default_factory=list)


def frame_of(tab: Tab) -> Frame:
    project = tab.project
    views = {name: bool(tab.work.file) or name in _WITHOUT_A_FILE for name in _VIEWS}
    tab.view = tab.view if views.get(tab.view) else "start"
    frame = Frame("", "", tab.work.text, project.files.changed_on_disk())
    try:
        if not project.loaded.problem and tab.view in _NEEDING_A_PROBLEM:
            frame.view = _render("unread", tab=tab, findings=project.loaded.findings)
        else:
            frame.view = _render(tab.view, tab=tab, **_VIEWS[tab.view].values(tab))
        if tab.view == "rules":
            frame.marks = rules.marks(project)
    except InputError as fault:
        frame.view = _render("unread", tab=tab, findings=fault.findings)
    except Exception as fault:
        tab.faults = (crash(fault),)
    frame.has_editor = tab.view == "rules"
    title = title_of(project.last_problem) if project.last_problem else tab.work.file
    frame.top = _render("top", tab=tab, views=views, title=title, changed=frame.changed_files)
    return frame


def progress_of(job: Job | None) -> str:
    return _render("progress", job=job) if job else ""


def head() -> str:
    style = report_environment().globals["style"]
    scripts = (f'<link rel="modulepreload" href="static/{n}.js">' for n in ("patch", "board"))
    return f'<style>{style}</style><link rel="stylesheet" href="static/page.css">{"".join(scripts)}'


def _render(template: str, **values: object) -> str:
    return _environment().get_template(f"{template}.html").render(values)


def _does(action: str, /, **arguments: object) -> Markup:
    """The attribute by which a control calls an action."""
    return Markup('data-does="%s"') % escape(json.dumps([action, arguments]))


@cache
def _environment() -> Environment:
    reports = report_environment()
    assert reports.loader
    loader = ChoiceLoader([FileSystemLoader(Path(__file__).with_name("views")), reports.loader])
    environment = reports.overlay(loader=loader, auto_reload=False)
    environment.filters = reports.filters | {"shown": shown, "letters": column_letters}
    environment.globals = reports.globals | {"does": _does, "offers": offers.offers, "zip": zip}
    environment.globals |= {"plain_hint": offers.plain_hint, "plain_note": offers.plain_note}
    return environment
