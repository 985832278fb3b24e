"""Rules: the text beside the tasks, its findings, and a form for the common rules."""

from typing import Any
from zlib import adler32

from rulelang.drafts import with_statement
from rulelang.findings import Finding, refusal
from rulelang.names import written
from taktline.page.project import Project
from taktline.page.session import Tab
from taktline.page.views.actions import action

_MOST_MARKS = 50
FORMS = {
    "{a} -> {b}": "must be finished before",
    "together {a}, {b}": "shares a station with",
    "apart {a}, {b}": "never shares a station with",
    "{a} within {n} of {b}": "is at most so many stations from",
    "{a} right after {b}": "comes right after",
    "{a} at {n}": "is at station",
    "{a} at last": "is at the last station",
    "{a} alone": "has a station to itself",
}


def findings_of(project: Project) -> tuple[Finding, ...]:
    """Those of a full check, if one was run on this text; or else those that take no time."""
    from taktline.commands.check.checking import quick_check

    if report := project.kept("check", project.digest):
        return tuple(report.findings)
    if not (problem := project.loaded.problem):
        return project.loaded.findings
    return project.cached("findings", project.digest, lambda: quick_check(problem))


def values(tab: Tab) -> dict[str, Any]:
    project = tab.project
    return {
        "findings": findings_of(project),
        "is_checked": bool(project.kept("check", project.digest)),
        "problem": project.last_problem,
        "forms": FORMS,
        "form": tab.choices.get("form", next(iter(FORMS))),
    }


def marks(project: Project) -> list[dict[str, Any]]:
    """What the editor underlines, and says on pointing at it."""
    return [
        {"line": place.line, "column": place.column, "width": place.width}
        | {"severity": each.severity, "text": f"{each.message} {each.hint}".replace("`", "")}
        for each in findings_of(project)[:_MOST_MARKS]
        # After its first place, a warning lists those that explain it, which are sound.
        for place in each.locations[: _MOST_MARKS if each.severity == "error" else 1]
        if place.file == project.work.file and place.text
    ]


@action
def set_text(tab: Tab, text: str, was: int | None = None) -> None:
    """`was` is the checksum of the text that was edited, in case another tab has changed it."""
    if was not in (None, adler32(tab.work.text.encode(errors="replace"))):
        tab.session.store.duplicate(tab.project.number)
        message = (
            "The rules were changed elsewhere while you typed. Your text has taken their place."
        )
        warning = Finding(
            "file", "warning", message, "The others are under Start, as earlier work."
        )
        tab.faults = (warning,)
    tab.work.text = text


@action
def add_rule(tab: Tab, form: str, a: str, b: str = "", n: str = "", soft: bool = False) -> None:
    if a == b:
        raise refusal("bad-value", "The rule names one task twice.", "Pick two different tasks.")
    if form in FORMS:
        statement = form.format(a=written(a), b=written(b), n=n)
        statement = f"prefer {statement.replace(' -> ', ' before ')}" if soft else statement
        tab.work.text = with_statement(tab.work.text, statement)
        tab.notice = f"The rules now have `{statement}`."


@action
def check_rules(tab: Tab) -> None:
    from taktline.commands.check.checking import check

    project = tab.project
    problem, digest, seconds = project.problem, project.digest, tab.work.time_limit
    tab.start(
        "Checking the rules",
        lambda _: check(problem, time_limit=seconds),
        lambda report: project.keep("check", digest, report),
    )
