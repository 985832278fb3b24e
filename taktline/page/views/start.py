"""Start: drop a file, paste cells, pick an example, or go back to earlier work."""

from datetime import datetime
from pathlib import Path
from typing import Any

from rulelang.findings import InputError, Location
from taktline.io.files import require_size
from taktline.page.project import Project, has_errors
from taktline.page.session import Tab
from taktline.page.views.actions import action
from taktline.page.views.table import previews

EXAMPLES = {
    "polo-bulletin.xlsx": ("Polo shirt", "An operation bulletin in Excel, with 30 operations"),
    "jeans.rules": ("Jeans", "12 tasks, with alternative orders of work"),
    "shorts.rules": ("Shorts", "A factory's line of 68 tasks"),
    "machines.rules": ("Machines", "A small line with a limit on machine types"),
}


def values(tab: Tab) -> dict[str, Any]:
    store = tab.session.store
    others = (number for number in store.numbers() if number != tab.project.number)
    earlier = [
        (number, work, f"{datetime.fromtimestamp(store.changed_at(number)):%d %b %Y, %H:%M}")
        for number in others
        if (work := store.read(number))
    ]
    return {"examples": EXAMPLES, "earlier": earlier}


@action
def open_files(tab: Tab, files: dict[str, bytes], despite_errors: bool = False) -> None:
    """Files with errors take the place of other work only when the user says so."""
    session = tab.session
    for name, data in files.items():
        require_size(data, Location(name))
    project = Project.uploaded(session.store, files)
    if has_errors(findings := project.loaded.findings):
        can_be_mended = project.work.view == "rules" or any(previews(project).values())
        if not can_be_mended or (tab.work.file and not despite_errors):
            session.store.remove(project.number)
            if can_be_mended:
                tab.choices["faulty files"] = files
                tab.remedy = "Open it, and mend it here", "open_faulty_files"
            raise InputError(findings)
    session.switch_to(project)
    tab.choices.clear()
    tab.show(project.work.view)


@action
def open_faulty_files(tab: Tab) -> None:
    open_files(tab, tab.choices["faulty files"], despite_errors=True)


@action
def open_example(tab: Tab, name: str) -> None:
    # A wheel has the examples inside the package; a clone has them beside it.
    package = Path(__file__).parents[2]
    folder = next(each for each in (package, package.parent) if (each / "examples").is_dir())
    if name in EXAMPLES:
        open_files(tab, {name: (folder / "examples" / name).read_bytes()}, despite_errors=True)


@action
def resume(tab: Tab, number: int) -> None:
    if work := tab.session.store.read(int(number)):
        tab.session.switch_to(Project(tab.session.store, number, work))
        tab.show("board" if work.line.stations else "rules" if work.file else "workers")


@action
def forget(tab: Tab, number: int) -> None:
    if number != tab.project.number:
        tab.session.store.remove(int(number))
