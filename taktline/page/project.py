"""A piece of work that is open: its files, the problem that they make, and its answers."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path, PurePath
from typing import Any, TypeVar, cast

from rulelang import rearranging
from rulelang.constraints import TwoSided
from rulelang.findings import Finding, InputError, refusal
from rulelang.names import quoted
from rulelang.problem import Problem
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from taktline.cli.hints import Option, reading_of
from taktline.io.files import reading_from
from taktline.io.readers.formats import is_rule_file
from taktline.page.store import Store
from taktline.page.work import Line, Work
from taktline.page.work_files import WorkFiles

Kept = TypeVar("Kept")

BOARD_SUPPORT = rearranging.SUPPORT.plus(TwoSided)
_MOST_UNDOS = 200


@dataclass(frozen=True)
class Loaded:
    """What came of reading the work."""

    problem: Problem | None
    findings: tuple[Finding, ...]


class Project:
    """A `Work` with what is worked out from it."""

    def __init__(self, store: Store, number: int, work: Work) -> None:
        self.number, self.work = number, work
        self.files = WorkFiles(work, store.folder(number))
        self.undos: list[Line] = []
        self.redos: list[Line] = []
        self.last_problem: Problem | None = None
        """The last that could be read, whose tasks are offered while a rule is half typed."""
        self._kept: dict[str, tuple[object, Any]] = {}

    @classmethod
    def opened(cls, store: Store, file: Path) -> "Project":
        project = cls(store, store.new_number(), Work(folder=str(file.parent)))
        data = project.files.read(Path(file.name))
        project._begin(file.name, data, {each.name for each in file.parent.glob("*.rules")})
        return project

    @classmethod
    def uploaded(cls, store: Store, files: Mapping[str, bytes]) -> "Project":
        """Of several files, the one to open is a rule file that no other includes."""
        project = cls(store, store.new_number(), Work())
        rules = [name for name, data in files.items() if is_rule_file(data, name)]
        outer = [n for n in rules if not any(n.encode() in files[o] for o in rules if o != n)]
        for name, data in files.items():
            project.files.upload(name, data)
        if main := next(iter([*outer, *files]), None):
            project._begin(main, files[main], set(files))
        return project

    def _begin(self, name: str, data: bytes, taken: set[str]) -> None:
        work, stem = self.work, PurePath(name).stem
        if is_rule_file(data, name):
            work.file, work.view = name, "rules"
            self.files.set_text(data)
        else:
            names = (f"{stem}{f'-{n}' * (n > 1)}.rules" for n in range(1, len(taken) + 2))
            work.file = next(each for each in names if each not in taken)
            work.text, work.view = f"include {quoted(name)}\n", "table"

    @property
    def stem(self) -> str:
        return PurePath(self.work.file).stem

    @property
    def digest(self) -> str:
        """Stands for everything that the problem is read from."""
        work = self.work
        return sha256(ascii((work.text, work.options, work.files_changed)).encode()).hexdigest()

    @property
    def loaded(self) -> Loaded:
        return self.cached("loaded", self.digest, self._load)

    @property
    def problem(self) -> Problem:
        if not (problem := self.loaded.problem):
            if errors := [each for each in self.loaded.findings if each.severity == "error"]:
                raise InputError(errors)
            raise refusal("bad-value", "There are no rules yet.", "Open a file under Start.")
        return problem

    @property
    def problem_for_the_board(self) -> Problem:
        """A `Line` could not hold the balance of any other."""
        BOARD_SUPPORT.require(self.problem, "The board")
        return self.problem

    @property
    def statements(self) -> tuple[syntax.Statement, ...]:
        """Those of the rule file itself that can be parsed."""
        work = self.work
        return self.cached("own", work.text, lambda: _statements(work.text, work.file))

    def read(self, file: str, options: Iterable[Option], text: str, **how: bool) -> Problem:
        """Load a rule file as the command line would, if it had this text."""

        def source(path: Path) -> bytes:
            return self.files.rule_file(text) if path == Path(file) else self.files.read(path)

        with reading_from(source):
            return reading_of(options).load(file, **how)

    def _load(self) -> Loaded:
        if not self.work.file:
            return Loaded(None, ())
        try:
            self.last_problem = self.read(self.work.file, self.work.options, self.work.text)
        except InputError as fault:
            errors_first = sorted(fault.findings, key=lambda each: each.severity != "error")
            return Loaded(None, tuple(errors_first))
        return Loaded(self.last_problem, self.last_problem.findings)

    def trying_aside(self, files: Mapping[str, bytes]) -> AbstractContextManager[None]:
        """Upload files for Morning or Workers. New ones leave the proof of the line standing."""
        return self.files.trying(files, may_be_missed=not self.loaded.problem)

    def cached(self, name: str, key: object, make: Callable[[], Kept]) -> Kept:
        if self._kept.get(name, (None,))[0] != key:
            self.keep(name, key, make())
        return cast(Kept, self._kept[name][1])

    def keep(self, name: str, key: object, answer: object) -> None:
        self._kept[name] = key, answer

    def kept(self, name: str, key: object) -> Any:
        """The answer under this name, if it was for this question; or else none."""
        asked, answer = self._kept.get(name, (None, None))
        return answer if asked == key else None

    def last(self, name: str) -> Any:
        """The answer under this name, whatever it was for."""
        return self._kept.get(name, (None, None))[1]

    def set_line(self, line: Line) -> None:
        if line != self.work.line:
            self.undos = [*self.undos[-_MOST_UNDOS:], self.work.line]
            self.redos, self.work.line = [], line

    def undo(self) -> None:
        self._step(self.undos, self.redos)

    def redo(self) -> None:
        self._step(self.redos, self.undos)

    def _step(self, source: list[Line], target: list[Line]) -> None:
        if source:
            target.append(self.work.line)
            self.work.line = source.pop()


def _statements(text: str, file: str) -> tuple[syntax.Statement, ...]:
    try:
        return parse_document(text, file).statements
    except InputError:
        return ()


def has_errors(findings: Iterable[Finding]) -> bool:
    return any(finding.severity == "error" for finding in findings)
