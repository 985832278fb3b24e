"""`Report`: how one type of answer is written, by the file's extension."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from rulelang.findings import in_words, refusal
from taktline.io.files import PathLike, require_writable, write_atomically
from taktline.io.json_documents import json_text
from taktline.views.reports.spreadsheets import as_csv, as_workbook
from taktline.views.tables import Table


class Answer(Protocol):
    """What the function of a command returns."""

    def to_dict(self) -> dict[str, Any]: ...


SomeAnswer = TypeVar("SomeAnswer", bound=Answer)


@dataclass(frozen=True)
class Report(Generic[SomeAnswer]):
    """The files that one type of answer can be saved as. JSON is always among them."""

    command: str
    answer_type: type[SomeAnswer]
    inputs: Callable[[SomeAnswer], Iterable[PathLike]]
    """The files behind an answer, which are never written over."""
    page: Callable[[SomeAnswer], str] | None = None
    picture: Callable[[SomeAnswer], str] | None = None
    sheets: Callable[[SomeAnswer], list[Table]] | None = None
    table: Callable[[SomeAnswer], Table] | None = None
    files: Mapping[str, Callable[[SomeAnswer, str], bytes]] = field(default_factory=dict)
    """By extension, the writers of files that are more than a report. They get the path too."""

    def require(self, paths: Iterable[PathLike] | None, inputs: Iterable[PathLike]) -> None:
        """Refuse, before any work, what could not be written afterwards."""
        inputs, writers = list(inputs), self.formats
        for path in paths or ():
            if Path(path).suffix.lower() not in writers:
                hint = f"End the file's name in {in_words(writers, 'or')}."
                raise refusal("file", f"`{self.command}` cannot write {path}.", hint)
            require_writable(path, inputs)

    def save(self, answer: SomeAnswer, path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
        inputs = [*inputs, *self.inputs(answer)]
        self.require([path], inputs)
        write_atomically(path, self.content(answer, path), inputs)

    @property
    def formats(self) -> list[str]:
        return [*self._writers(), *self.files]

    def content(self, answer: SomeAnswer, path: PathLike) -> bytes:
        """What `save` would write there."""
        suffix = Path(path).suffix.lower()
        write = self.files.get(suffix)
        return write(answer, str(path)) if write else self._writers()[suffix](answer)

    def _writers(self) -> dict[str, Callable[[SomeAnswer], bytes]]:
        page, picture, sheets, table = self.page, self.picture, self.sheets, self.table
        writers: dict[str, Callable[[SomeAnswer], bytes] | None] = {
            ".html": (lambda answer: page(answer).encode()) if page else None,
            ".svg": (lambda answer: picture(answer).encode()) if picture else None,
            ".xlsx": (lambda answer: as_workbook(sheets(answer))) if sheets else None,
            ".csv": (lambda answer: as_csv(table(answer))) if table else None,
            ".json": lambda answer: f"{json_text(answer.to_dict())}\n".encode(),
        }
        return {extension: write for extension, write in writers.items() if write}
