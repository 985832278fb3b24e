"""What the server holds: the open project, the running job, and each tab's own state."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from rulelang.findings import Finding, InputError, refusal
from taktline.engine.internal_faults import crash
from taktline.io.files import reading_from
from taktline.page.jobs import Job
from taktline.page.project import Project
from taktline.page.store import Store
from taktline.page.work import Work

Returned = TypeVar("Returned")


class Session:
    """All tabs show the one open project. One thread makes every change to it, in turn."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.job: Job | None = None
        self.on_change: Callable[[], object] = lambda: None
        self._thread = ThreadPoolExecutor(1)
        self.project = self._resumed()
        self.keep()

    def _resumed(self) -> Project:
        store = self.store
        for number in store.numbers():
            if (work := store.read(number)) and (work.folder or not store.opened):
                return Project(store, number, work)
        if store.opened:
            return Project.opened(store, store.opened)
        return Project(store, store.new_number(), Work())

    def in_turn(self, function: Callable[[], Returned]) -> Future[Returned]:
        """Run a function after those before it. It can read only the project's files."""

        def confined() -> Returned:
            with reading_from(self.project.files.read):
                return function()

        return self._thread.submit(confined)

    def keep(self) -> None:
        self.store.write(self.project.number, self.project.work)

    def stop(self) -> None:
        """Tell the running job to end. Any thread may call this."""
        if job := self.job:
            job.stop.set()

    def switch_to(self, project: Project) -> None:
        self.stop()
        old, self.project = self.project, project
        if not (old.work.file or old.work.uploads):
            self.store.remove(old.number)


@dataclass
class Tab:
    """What one browser tab shows beside the work."""

    session: Session
    view: str
    notice: str = ""
    faults: tuple[Finding, ...] = ()
    """Why its last action failed."""
    is_refusing_files: bool = False
    """The faults are those of files that were not taken, so their mends do not apply."""
    remedy: tuple[str, str] | None = None
    """A label and an action, offered beside the faults."""
    refused_entries: dict[str, InputError] = field(default_factory=dict)
    """By the field of the form that is being shown."""
    choices: dict[str, Any] = field(default_factory=dict)
    """What is picked in a view, and is no part of the work."""

    @property
    def project(self) -> Project:
        return self.session.project

    @property
    def work(self) -> Work:
        return self.session.project.work

    def show(self, view: str) -> None:
        if view != self.view:
            self.refused_entries.clear()
        self.view = self.work.view = view

    def attempt(self, change: Callable[[], object]) -> None:
        """Make a change and store the work. A failure is shown in this tab."""
        try:
            try:
                change()
            finally:
                self.session.keep()
        except InputError as fault:
            self.faults = fault.findings
        except OSError as fault:
            message = f"A file cannot be used: {str(fault.strerror).lower()}."
            self.faults = refusal("file", message, "See to its name and its folder.").findings
        except Exception as fault:
            self.faults = (crash(fault),)

    def start(self, title: str, run: Callable[[Job], Any], on_end: Callable[[Any], None]) -> None:
        """Run a command beside the page, and hand its answer to `on_end` in turn."""
        session, project = self.session, self.project
        if session.job:
            message = f"Another run has not ended: {session.job.title.lower()}."
            raise refusal("bad-value", message, "Wait for it, or stop it.")

        def end(answer: Any) -> None:
            session.job = None
            if isinstance(answer, InputError):
                self.faults = answer.findings
            elif answer is not None and project is session.project:
                self.attempt(lambda: on_end(answer))
            session.on_change()

        def end_in_turn(answer: Any) -> None:
            with suppress(RuntimeError):  # The server has ended meanwhile.
                session.in_turn(lambda: end(answer))

        session.job = Job(title, run, end_in_turn)
