"""Out: every report, the work as plain files, and the commands that give the same."""

import io
import re
from collections.abc import Iterable
from importlib import import_module
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from rulelang.findings import InputError, refusal
from rulelang.units import shown
from taktline.cli.hints import Option
from taktline.io.json_documents import json_text
from taktline.io.readers.layout import shell_word
from taktline.page.project import BOARD_SUPPORT, Project
from taktline.page.session import Tab
from taktline.page.views import morning, workers
from taktline.page.views.actions import action
from taktline.page.views.board import verified
from taktline.page.views.question import pin_rules
from taktline.page.work import Morning
from taktline.views.reports.report import Report

FORMATS = {
    ".xlsx": "Excel workbook",
    ".html": "Page to print",
    ".svg": "Picture",
    ".csv": "CSV",
    ".json": "JSON",
    ".rules": "Rule file",
}
_NOT_IN_A_NAME = re.compile(r"[^\w.-]+")


class Output(NamedTuple):
    """An answer that can be downloaded."""

    title: str
    command: str
    answer: Any

    @property
    def report(self) -> Report[Any]:
        report: Report[Any] = import_module(f"taktline.commands.{self.command}.report").REPORT
        return report


def outputs_of(project: Project) -> dict[str, Output]:
    """Only answers to the question as it now stands."""
    work, digest, found = project.work, project.digest, {}
    problem = project.loaded.problem
    if problem and work.line.stations and BOARD_SUPPORT.covers(problem):
        result, _ = project.kept("solve", (digest, work.line)) or (None, None)
        # A report does not tell of pins, so it must not carry a proof that rests on them.
        if result and result.balance and not work.line.pins:
            found["line"] = Output("The line on the board", "solve", result)
        else:
            found["line"] = Output("The line on the board", "verify", verified(project, work.line))
    for name, title, command, asked in (
        ("check", "The check of the rules", "check", digest),
        ("prices", "What each rule costs", "price", digest),
        ("allocation", "This morning's allocation", "allocate", morning.question_of(project)),
        ("agreed", "The workers' agreed table", "merge", workers.question_of(project)),
    ):
        if (answer := project.kept(command, asked)) and (command != "merge" or answer.ok):
            found[name] = Output(title, command, answer)
    return found


def values(tab: Tab) -> dict[str, Any]:
    project = tab.project
    return {
        "outputs": outputs_of(project),
        "formats": FORMATS,
        "files": list(_own_files(project)),
        "commands": _commands(project),
    }


def download(project: Project, what: str) -> tuple[str, bytes]:
    """The name and content of `work.zip`, or of a report such as `line.xlsx`."""
    name, dot, extension = what.rpartition(".")
    called = f"{project.stem}-{what}".lstrip("-")
    if what == "work.zip":
        stream = io.BytesIO()
        with ZipFile(stream, "w", ZIP_DEFLATED) as archive:
            for file, data in (project.files.all() | _own_files(project)).items():
                archive.writestr(file, data)
        return called, stream.getvalue()
    output = outputs_of(project).get(name)
    if not output or dot + extension not in output.report.formats:
        raise refusal("file", f"There is no {what} for the work as it stands.", "Reload the page.")
    return called, output.report.content(output.answer, called)


def _own_files(project: Project) -> dict[str, bytes]:
    """The rules, the lines and the uploads."""
    work, problem, kept = project.work, project.loaded.problem, project.files.all()
    files = {name: kept[name] for name in work.uploads}
    if work.file:
        files[work.file] = project.files.rule_file()
    if _has_morning(project):
        request = morning.request_of(project, work.morning)
        files[request.file] = project.files.rule_file(request.text)
    if work.workers.answers and (agreed := outputs_of(project).get("agreed")):
        name = f"{project.stem}-agreed.xlsx"
        files[name] = agreed.report.content(agreed.answer, name)
    for name, line in [("line", work.line), *work.scenarios.items()]:
        file = f"{project.stem}-{_NOT_IN_A_NAME.sub('-', name)[:60]}"
        while f"{file}.json".casefold() in map(str.casefold, files):
            file += "_"
        if line.stations:
            files[f"{file}.json"] = f"{json_text(line.document(problem))}\n".encode()
    return files


def _has_morning(project: Project) -> bool:
    return project.work.morning != Morning() or bool(project.last("allocate"))


def _commands(project: Project) -> dict[str, str]:
    """To be run in the folder of the saved files."""
    work, commands = project.work, {}
    timed = [("--time-limit", shown(work.time_limit))] * (work.time_limit != 10)
    gap = [("--gap", shown(work.gap))] * bool(work.gap)

    def command(name: str, files: Iterable[str], options: Iterable[Option]) -> str:
        words = [name, *map(shell_word, files)]
        words += (f"{flag} {shell_word(value)}" if value else flag for flag, value in options)
        return f"taktline {' '.join(words)}"

    pins = [("--rule", rule) for rule in pin_rules(project)] if project.loaded.problem else []
    commands["Solve"] = command("solve", [work.file], [*work.options, *pins, *timed, *gap])
    if work.line.stations:
        files = work.file, f"{project.stem}-line.json"
        commands["The line on the board"] = command("verify", files, work.options)
    for title, name in (("Check", "check"), ("Prices", "price")):
        commands[title] = command(name, [work.file], [*work.options, *timed])
    if _has_morning(project):
        request = morning.request_of(project, work.morning)
        commands["Morning"] = command("allocate", [request.file], [*request.options, *timed, *gap])
    if (asked := work.workers).tables[1:]:
        options = [*asked.options, ("--keep", asked.keep), *(("--same", s) for s in asked.same)]
        options += [("--answers", f"{project.stem}-agreed.xlsx")] * bool(asked.answers)
        commands["Workers"] = command("merge", asked.tables, options)
    return commands


@action
def save_work(tab: Tab, may_replace: bool = False) -> None:
    files = _own_files(tab.project)
    try:
        tab.project.files.save(files, may_replace)
    except InputError:
        tab.remedy = None if may_replace else ("Replace them", "save_over")
        raise
    tab.notice = f"Saved in {tab.work.folder}."


@action
def save_over(tab: Tab) -> None:
    save_work(tab, may_replace=True)
