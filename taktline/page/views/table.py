"""Table: the sheet as it was read, with each column's role and the faulty cells."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from rulelang.findings import Finding, InputError
from rulelang.text import syntax
from taktline.cli.hints import reading_of, with_option
from taktline.io.files import read_bytes, reading_from
from taktline.io.mixes import is_two_sided, mix_of
from taktline.io.readers.columns import ROLES
from taktline.io.readers.options import ReadOptions
from taktline.io.readers.preview import Preview, preview
from taktline.page.project import Project
from taktline.page.session import Tab
from taktline.page.views.actions import action

_MOST_ROWS = 1_200
_MOST_COLUMNS = 40


def previews(project: Project) -> dict[str, Preview | None]:
    """Of each file that the rules include."""
    bodies = (statement.body for statement in project.statements)
    names = [
        body.path.text for body in bodies if isinstance(body, syntax.Include) and not body.is_skills
    ]
    work, given = project.work, reading_of(project.work.options).arguments()
    options = ReadOptions(**{n: given[n] for n in ReadOptions.__match_args__ if n in given})
    stated = syntax.Document("", project.statements)
    options = replace(options, mix=mix_of(stated), is_two_sided=is_two_sided(stated))

    def read() -> dict[str, Preview | None]:
        found = {}
        for name in (name.replace("\\", "/") for name in names):
            with suppress(InputError), reading_from(project.files.read):
                found[name] = preview(read_bytes(name), name, options)
        return found

    return project.cached("previews", (names, options, work.files_changed), read)


def values(tab: Tab) -> dict[str, Any]:
    loaded = tab.project.loaded
    tables = {name: found for name, found in previews(tab.project).items() if found}
    shown = tables.get(tab.choices.get("table", "")) or next(iter(tables.values()), None)
    common = {"loaded": loaded, "tables": list(tables), "preview": shown}
    if not shown:
        return common
    faults = _faults_by_cell(shown, loaded.findings)
    rows, faulty = list(shown.table.sheet.rows), {row for row, _ in faults}
    used = {column for cells in shown.table.sheet.rows.values() for column in cells}
    headed = {column.number: column for column in shown.table.columns}
    return common | {
        "roles": ROLES,
        "faults": faults,
        "rows": rows[:_MOST_ROWS] + [row for row in rows[_MOST_ROWS:] if row in faulty],
        "numbers": sorted(used | headed.keys())[:_MOST_COLUMNS],
        "columns": headed,
    }


def _faults_by_cell(
    shown: Preview, findings: tuple[Finding, ...]
) -> dict[tuple[int, int], tuple[int, Finding]]:
    """The first finding at each cell, with its number."""
    sheet, faults = shown.table.sheet, dict[tuple[int, int], tuple[int, Finding]]()
    for number, finding in enumerate(findings, 1):
        for place in finding.locations:
            if place.cell and (place.file, place.sheet) == (sheet.file, sheet.name):
                cell = place.line, place.column
                faults.setdefault(
                    (cell[1], cell[0]) if shown.table.is_across else cell, (number, finding)
                )
    return faults


@action
def set_role(tab: Tab, file: str, number: int, role: str) -> None:
    """With no role, the column loses the one that it has."""
    shown, work = previews(tab.project)[file], tab.work
    assert shown
    column = next(each for each in shown.table.columns if each.number == number)
    if role:
        handle = shown.table.handle(column) if shown.table.header_row else column.letters
        work.options = with_option(work.options, "--column", f"{role}={handle}")
    elif (old := shown.roles.get(number)) in ROLES:
        work.options = with_option(work.options, "--column", f"{old}=none")


@action
def set_sheet(tab: Tab, sheet: str) -> None:
    tab.work.options = with_option(tab.work.options, "--sheet", sheet)


@action
def add_files(tab: Tab, files: dict[str, bytes]) -> None:
    """A file with the name of one in use takes its place, unless it brings new errors."""
    project = tab.project
    work, old, was_read = tab.work, project.files.all(), project.loaded.problem
    with project.files.trying(files):
        if was_read:
            project.read(work.file, work.options, work.text)
    told = (f"{'Replaced' if name in old else 'Added'} `{name}`." for name in files)
    tab.notice = " ".join(told) + " The rules can `include` it." * bool(files.keys() - old.keys())
