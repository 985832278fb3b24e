"""Morning: who is absent, and the allocation of a bundle line that makes up for them."""

from dataclasses import replace
from typing import Any, NamedTuple

from rulelang.drafts import settings_in, with_statement, without_settings
from rulelang.findings import InputError
from rulelang.names import written
from rulelang.problem import Problem
from taktline.cli.hints import Option
from taktline.page.project import Project
from taktline.page.session import Tab
from taktline.page.views.actions import action
from taktline.page.work import Morning
from taktline.views.reports.pages import body_of

AIMS = {
    "moves, takt": "The fewest changes, then the most output",
    "takt, moves": "The most output, then the fewest changes",
}
# The Question form sets these for a line of stations.
_OF_STATIONS = ("stations", "operators per station", "machines per station", "minimize")
# With the people given, the question is what they can make.
_OF_STAFFING = ("cycle", "overtime", "operators")


class Request(NamedTuple):
    """What `taktline allocate` is given."""

    file: str
    options: list[Option]
    text: str
    left_out: list[str]

    def problem(self, project: Project) -> Problem:
        return project.read(self.file, self.options, self.text, needs_order=False)


def request_of(project: Project, morning: Morning) -> Request:
    """A tick outlasts a change of files, and counts while its operator is in them."""
    everyone = _with_everyone(project, morning)
    if absent := _ticked(project, morning):
        statement = f"absent {', '.join(map(written, absent))}"
        return everyone._replace(text=with_statement(everyone.text, statement))
    return everyone


def _ticked(project: Project, morning: Morning) -> list[str]:
    from taktline.commands.allocate import staff

    try:
        crew = staff.crew(_problem(project, morning)) if morning.absent else ()
    except InputError:
        return morning.absent
    return [name for name in morning.absent if name in crew]


def _problem(project: Project, morning: Morning) -> Problem:
    everyone = _with_everyone(project, morning)
    return project.cached("morning", (everyone, project.digest), lambda: everyone.problem(project))


def _with_everyone(project: Project, morning: Morning) -> Request:
    work = project.work
    settings = project.cached("settings", work.text, lambda: settings_in(work.text))
    has_today = morning.today or "today" in settings
    keys = [*_OF_STATIONS, *_OF_STAFFING * bool(has_today or morning.skills)]
    left_out = [settings[key].source.text for key in keys if key in settings]
    text = without_settings(work.text, *keys) if left_out else work.text
    grades = morning.skills and morning.grades
    given = {"--skills": morning.skills, "--grades": grades, "--today": morning.today}
    given["--minimize"] = f"{morning.aim}, assignments" if has_today else None
    options = [*work.options, *((flag, value) for flag, value in given.items() if value)]
    return Request(f"{project.stem}-morning.rules", options, text, left_out)


def question_of(project: Project) -> object:
    return project.digest, repr(project.work.morning)


def values(tab: Tab) -> dict[str, Any]:
    from taktline.commands.allocate import report, staff

    project, morning = tab.project, tab.work.morning
    answer = project.kept("allocate", question_of(project))
    common = {
        "request": _with_everyone(project, morning),
        "ticked": _ticked(project, morning),
        "aims": AIMS,
        "answer": answer,
        "report": answer and body_of(report.page(answer)),
    }
    try:
        problem = _problem(project, morning)
        return common | {"crew": staff.crew(problem), "away": staff.absent(problem), "faults": ()}
    except InputError as fault:
        return common | {"crew": [], "away": [], "faults": fault.findings}


@action
def set_morning_file(tab: Tab, role: str, files: dict[str, bytes] | None = None) -> None:
    """Set the skill matrix or the usual allocation; with no file, take it away."""
    name = next(iter(files or ()), None)
    changes: dict[str, Any] = {role: name}
    morning = replace(tab.work.morning, **changes)
    with tab.project.trying_aside(files or {}):
        try:
            _with_everyone(tab.project, morning).problem(tab.project)
        except InputError as fault:
            # A matrix of grades is right, and only waits for their meaning.
            if name and not any("--grades" in finding.hint for finding in fault.findings):
                raise
    tab.work.morning = morning


@action
def set_morning(tab: Tab, grades: str = "", aim: str = "") -> None:
    morning = tab.work.morning
    morning.grades, morning.aim = grades.strip(), aim if aim in AIMS else morning.aim


@action
def set_absent(tab: Tab, operator: str, value: bool) -> None:
    others = [name for name in tab.work.morning.absent if name != operator]
    tab.work.morning.absent = others + [operator] * value


@action
def allocate_line(tab: Tab) -> None:
    from taktline.commands.allocate.allocating import allocate

    project, seconds, gap = tab.project, tab.work.time_limit, tab.work.gap
    problem, asked = request_of(project, tab.work.morning).problem(project), question_of(project)
    tab.start(
        "Allocating",
        lambda job: allocate(problem, time_limit=seconds, gap=gap, progress=job.report),
        lambda answer: project.keep("allocate", asked, answer),
    )


@action
def allocate_for_output(tab: Tab) -> None:
    tab.work.morning.aim = "takt, moves"
    allocate_line(tab)


@action
def keep_allocation(tab: Tab) -> None:
    from taktline.commands.allocate.report import REPORT

    project = tab.project
    if answer := project.kept("allocate", question_of(project)):
        name = f"{project.stem}-usual.csv"
        set_morning_file(tab, "today", {name: REPORT.content(answer, name)})
        tab.work.morning.absent = []
