"""Rules: the text beside the tasks, its findings, and a form for the common rules."""

from itertools import accumulate
from typing import Any

from rulelang.drafts import with_statement
from rulelang.findings import Finding, refusal
from rulelang.names import written
from taktline.page.project import Project
from taktline.page.session import Tab
from taktline.page.views.actions import action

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


def marks(project: Project) -> tuple[list[dict[str, Any]], dict[int, str]]:
    """The editor's underlines, and what it says on pointing at a line."""
    lines = project.work.text.split("\n")
    starts = [0, *accumulate(len(line) + 1 for line in lines)]
    underlines, tooltips = [], dict[int, str]()
    for finding in findings_of(project):
        # After its first place, a warning lists those that explain it, which are sound.
        for place in finding.locations if finding.severity == "error" else finding.locations[:1]:
            if place.file == project.work.file and place.line <= len(lines) and place.text:
                last = starts[place.line] - 1
                start = min(starts[place.line - 1] + place.column - 1, max(0, last - 1))
                span = {"from": start, "to": min(start + max(1, place.width), last)}
                underlines.append({"kind": "mark", "class": f"slip {finding.severity}", **span})
                tooltips.setdefault(
                    place.line, f"{finding.message} {finding.hint}".replace("`", "")
                )
    return [mark for mark in underlines if mark["from"] != mark["to"]], tooltips


@action
def set_text(tab: Tab, text: str) -> None:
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
