"""How to read a file where it does not say, and the document that remembers it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction

from rulelang.findings import Finding, InputError, Location
from rulelang.limits import past_limit
from rulelang.text import syntax
from taktline.io.files import PathLike
from taktline.io.readers.grid import Grid
from taktline.io.readers.model_names import Mix
from taktline.io.readers.repeats import gathered

_MOST_FAULTS = 1_000


@dataclass(frozen=True)
class ReadOptions:
    """The options of `load` that say how to read a file."""

    encoding: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = None
    precedence: PathLike | None = None
    in_order: bool = False
    any_order: bool = False
    rows: Mapping[str, str] | None = None
    needs_order: bool = True
    """False for a bundle line, whose operations stand as the rows do where no order is stated."""
    mix: Mix = ()
    is_two_sided: bool = False


@dataclass(frozen=True)
class Plan:
    """The settings of a title block, and its faults. Both count only with --plan-from-sheet."""

    settings: tuple[syntax.Statement, ...] = ()
    faults: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Quantities:
    """A row of a table that has a quantity for each model. It sets no mix."""

    place: Location
    amounts: tuple[tuple[str, Fraction], ...]


@dataclass(frozen=True, slots=True)
class ReadDocument(syntax.Document):
    """A document, with what rules that are laid over it later need to know."""

    options: ReadOptions = field(default=ReadOptions(), compare=False)
    other_files: tuple[str, ...] = ()
    unread_labels: tuple[tuple[str, Finding], ...] = ()
    """Columns that are not even text: an error only once a group picks tasks by the attribute."""
    unread_attributes: tuple[tuple[str, Finding], ...] = ()
    """Columns with a cell that is no number: an error only once a rule limits the attribute."""
    plan: Plan = field(default=Plan())
    grid: Grid | None = field(default=None, compare=False, repr=False)
    """A table's cells, so that it can be read again for another mix or layout."""
    is_unread: bool = False
    quantities: tuple[Quantities, ...] = ()
    layout_offer: Finding | None = None
    """The note on a column of sides, which counts only where no layout is stated."""


class TableError(InputError):
    """A table's faults. With the mix of a setting elsewhere, it may yet be read."""

    document: ReadDocument


@dataclass
class Remarks:
    """What the steps of reading a table have to say."""

    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def warn(self, code: str, message: str, hint: str, *places: Location) -> None:
        self.findings.append(Finding(code, "warning", message, hint, locations=places))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the fault of one cell and go on, so that one run reports them all."""
        try:
            yield
        except InputError as fault:
            self.findings += fault.findings
            if fault.findings[0].code == "limit":
                raise
            self.stop_if_overwhelmed()

    def stop_if_overwhelmed(self) -> None:
        if len(self.findings) >= _MOST_FAULTS:
            hint = "Mend these first, and see that the right columns are read."
            stop = past_limit(_MOST_FAULTS, "faults in a file", hint)
            raise InputError([*gathered(self.findings), *stop.findings]) from None
