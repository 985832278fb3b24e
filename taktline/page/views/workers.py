"""Workers: several tables of one product, their disputed questions, and the agreed table."""

from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from taktline.cli.hints import reading_of, with_option
from taktline.io.files import read_bytes
from taktline.page.project import Project
from taktline.page.session import Tab
from taktline.page.views.actions import action
from taktline.page.views.start import open_files

if TYPE_CHECKING:
    from taktline.commands.merge.answer import Merge

WAYS = {
    "all": "A task waits if any table says so",
    "majority": "The majority decides",
    "any": "Each table's way of working is allowed",
    "common": "Only what all tables say is kept",
}
_FOLDER, _AGREED = "workers/", "agreed.xlsx"


def question_of(project: Project) -> object:
    return project.work.files_changed, repr(project.work.workers)


def values(tab: Tab) -> dict[str, Any]:
    from taktline.commands.merge import summary

    project = tab.project
    return {
        "ways": WAYS,
        "folder": _FOLDER,
        "merge": project.last("merge") if tab.work.workers.tables[1:] else None,
        "is_fresh": bool(project.kept("merge", question_of(project))),
        "answers": {(first, then): said for first, then, said in tab.work.workers.answers},
        "summary": summary,
    }


@action
def add_tables(tab: Tab, files: dict[str, bytes]) -> None:
    from taktline.io.readers.grid import read_grid

    named = {_FOLDER + name: data for name, data in files.items()}
    with tab.project.trying_aside(named):
        for name in named:
            read_grid(read_bytes(name), name)
    tab.work.workers.tables = list(dict.fromkeys([*tab.work.workers.tables, *named]))
    merge_tables(tab)


@action
def remove_table(tab: Tab, name: str) -> None:
    """The answers name tasks by the first table's ids, and so cannot outlast it."""
    workers = tab.work.workers
    if workers.tables[:1] == [name] and workers.answers:
        workers.answers, tab.notice = [], "The answers went by that table's ids, and are cleared."
    side = f"={PurePath(name).stem}:"
    workers.same = [pair for pair in workers.same if side not in f"={pair}"]
    workers.tables = [table for table in workers.tables if table != name]
    merge_tables(tab)


@action
def take_workers_option(tab: Tab, flag: str, value: str) -> None:
    workers = tab.work.workers
    if flag == "--keep":
        workers.keep = value
    elif flag == "--same":
        workers.same = list(dict.fromkeys([*workers.same, value]))
    else:
        workers.options = with_option(workers.options, flag, value)
    merge_tables(tab)


@action
def clear_workers_choices(tab: Tab) -> None:
    workers = tab.work.workers
    workers.same, workers.options, workers.answers = [], [], []
    merge_tables(tab)


@action
def answer(tab: Tab, first: str, then: str, said: bool | None) -> None:
    workers = tab.work.workers
    workers.answers = [each for each in workers.answers if each[:2] != (first, then)]
    workers.answers += [] if said is None else [(first, then, said)]
    merge_tables(tab)


@action
def merge_tables(tab: Tab) -> None:
    """A change that is made during a merge is taken up when it ends."""
    from taktline.commands.merge.merging import merge

    project, workers, job = tab.project, tab.work.workers, tab.session.job
    if len(workers.tables) < 2 or (job and job.title == "Merging"):
        return
    if job:
        tab.notice = "That is kept. Press Merge when the other run has ended."
        return
    asked, reading, names = question_of(project), reading_of(workers.options), workers.tables
    given: dict[str, Any] = {"keep": workers.keep, "same": workers.same}
    given["answers"] = {(first, then): said for first, then, said in workers.answers}
    given |= {"in_order": reading.in_order, "time_limit": tab.work.time_limit}

    def take(merged: "Merge") -> None:
        project.keep("merge", asked, merged)
        if asked != question_of(project):
            merge_tables(tab)

    tab.start("Merging", lambda _: merge([reading.load(name) for name in names], **given), take)


@action
def go_on_with_agreed(tab: Tab) -> None:
    from taktline.commands.merge.report import REPORT

    if merged := tab.project.kept("merge", question_of(tab.project)):
        open_files(tab, {_AGREED: REPORT.content(merged, _AGREED)}, despite_errors=True)
