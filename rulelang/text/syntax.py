"""The syntax tree: what a rule file or a table says, as it was written, and where."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from rulelang.findings import Finding, Location, Source
from rulelang.names import name_key

# ---- Words


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    location: Location


@dataclass(frozen=True, slots=True)
class Quantity:
    """A number, with its unit if it is a time that carries one."""

    amount: Fraction
    unit: str | None
    location: Location


# ---- Expressions


@dataclass(frozen=True, slots=True)
class Nothing:
    location: Location


@dataclass(frozen=True, slots=True)
class Not:
    item: "Expression"
    location: Location


@dataclass(frozen=True, slots=True)
class Group:
    """Two or more items joined by one connective."""

    connective: Literal["and", "or", "xor"]
    items: tuple["Expression", ...]
    location: Location


@dataclass(frozen=True, slots=True)
class IfThen:
    """A precedence rule where it names bare tasks, a placement rule where it holds tests."""

    condition: "Expression"
    consequence: "Expression"
    location: Location


@dataclass(frozen=True, slots=True)
class With:
    task: Name
    other: Name
    location: Location


@dataclass(frozen=True, slots=True)
class At:
    task: Name
    first: int
    last: int | None
    """None for a range with an open end."""
    location: Location


@dataclass(frozen=True, slots=True)
class Within:
    task: Name
    distance: int
    other: Name
    location: Location


@dataclass(frozen=True, slots=True)
class Before:
    task: Name
    other: Name
    location: Location


@dataclass(frozen=True, slots=True)
class RightAfter:
    task: Name
    other: Name
    location: Location


@dataclass(frozen=True, slots=True)
class AtLast:
    task: Name
    location: Location


@dataclass(frozen=True, slots=True)
class Alone:
    task: Name
    location: Location


Test = With | At | Within | Before | RightAfter | AtLast | Alone
Expression = Name | Nothing | Not | Group | IfThen | Test

# ---- Rules


@dataclass(frozen=True, slots=True)
class Chain:
    """`a -> b -> c`: each link is the condition of the next."""

    links: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Between:
    task: Name
    after: Expression
    before: Expression


@dataclass(frozen=True, slots=True)
class Choose:
    routes: Expression


@dataclass(frozen=True, slots=True)
class Takes:
    condition: Expression
    tasks: Expression
    time: Quantity


@dataclass(frozen=True, slots=True)
class Zoning:
    kind: Literal["together", "apart"]
    tasks: tuple[Name, ...]


@dataclass(frozen=True, slots=True)
class Prefer:
    rule: Expression | Zoning
    weight: Quantity | None = None


Rule = Expression | Chain | Between | Choose | Takes | Zoning | Prefer

# ---- Tasks and settings


@dataclass(frozen=True, slots=True)
class Attribute:
    """A name with a value: a name for `machine` and `line`, a time for `sd`, else any."""

    name: Name
    value: Name | Quantity


@dataclass(frozen=True, slots=True)
class Task:
    name: Name
    time: Quantity
    description: str = ""
    attributes: tuple[Attribute, ...] = ()
    description_cell: Location | None = None
    alias: str = ""
    """`1`, for an id that a workbook holds as the number 1 and shows as `001`."""


@dataclass(frozen=True, slots=True)
class Title:
    text: str


@dataclass(frozen=True, slots=True)
class Unit:
    unit: str


@dataclass(frozen=True, slots=True)
class Cycle:
    time: Quantity


@dataclass(frozen=True, slots=True)
class Demand:
    pieces: Fraction
    period: Quantity


@dataclass(frozen=True, slots=True)
class Overtime:
    time: Quantity


@dataclass(frozen=True, slots=True)
class LineLimit:
    what: Literal["stations", "operators"]
    most: int


@dataclass(frozen=True, slots=True)
class PerStation:
    """A limit on each station's operators, machines, or sum of an attribute."""

    what: Name
    most: Quantity
    when_needed: bool = False


@dataclass(frozen=True, slots=True)
class Confidence:
    percent: Fraction


@dataclass(frozen=True, slots=True)
class ParallelLines:
    lines: tuple[Name, ...]


@dataclass(frozen=True, slots=True)
class Minimize:
    objectives: tuple[Name, ...]


@dataclass(frozen=True, slots=True)
class TaskGroup:
    """A name for several tasks: those listed, or those with one value of an attribute."""

    name: Name
    members: tuple[Name, ...] | Attribute


@dataclass(frozen=True, slots=True)
class Efficiency:
    percent: Fraction


@dataclass(frozen=True, slots=True)
class Handwork:
    """Values of `machine` that are no machines."""

    names: tuple[Name, ...]


@dataclass(frozen=True, slots=True)
class Own:
    most: int
    machine: Name


@dataclass(frozen=True, slots=True)
class TodayStation:
    """A station or an operator of the present line. Its tasks need not exist any more."""

    tasks: tuple[str, ...]
    operators: int = 1
    label: str = ""
    """The operator, where the file names operators."""
    name: str = ""
    """The station, where the file gives it a name and no number."""
    number: int = 0
    """As its file numbers it, which may be with gaps."""
    sides: tuple[int, ...] = ()
    """On a two-sided line, that of each task that still exists."""
    exit: tuple[str, ...] = ()
    """On a U-line, those of its tasks that are on the exit leg."""
    is_absent: bool = False
    """Whether the file marks the operator so. Only a bundle line heeds it."""


@dataclass(frozen=True, slots=True)
class Today:
    """The present line. The loader fills in `stations` from the file."""

    path: Name
    stations: tuple[TodayStation, ...] = ()
    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def crews(self) -> tuple[TodayStation, ...]:
        """As a line of stations: operators who do just the same tasks share one."""
        crews: dict[object, TodayStation] = {}
        for place, station in enumerate(self.stations):
            key = frozenset(station.tasks) or place
            if first := crews.get(key):
                label = "+".join(filter(None, (first.label, station.label)))
                station = replace(first, operators=first.operators + station.operators, label=label)
            crews[key] = station
        return tuple(crews.values())


@dataclass(frozen=True, slots=True)
class Moves:
    most: int


LayoutName = Literal["straight", "U", "two-sided"]


@dataclass(frozen=True, slots=True)
class Layout:
    name: LayoutName


@dataclass(frozen=True, slots=True)
class Share:
    """A model's part of the mix: a per cent, or a quantity."""

    model: Name
    amount: Quantity
    is_percent: bool = False


@dataclass(frozen=True, slots=True)
class Models:
    shares: tuple[Share, ...]

    @property
    def names(self) -> tuple[Name, ...]:
        """Each once."""
        return tuple({name_key(share.model.text): share.model for share in self.shares}.values())


@dataclass(frozen=True, slots=True)
class Peak:
    """The most load of one model: a time, or a per cent of the cycle limit."""

    most: Quantity
    is_percent: bool = False


# ---- Settings of a bundle line


@dataclass(frozen=True, slots=True)
class Rating:
    """How fast an operator does a task, a group's tasks, or the work on a machine type."""

    subject: Name
    percent: Fraction


@dataclass(frozen=True, slots=True)
class Operator:
    name: Name
    ratings: tuple[Rating, ...]


@dataclass(frozen=True, slots=True)
class Absent:
    operators: tuple[Name, ...]


@dataclass(frozen=True, slots=True)
class PerOperator:
    what: Literal["operations", "machines"]
    most: int


@dataclass(frozen=True, slots=True)
class LeastShare:
    percent: Fraction


@dataclass(frozen=True, slots=True)
class Reach:
    places: int


@dataclass(frozen=True, slots=True)
class Tolerance:
    percent: Fraction


BundleSetting = Operator | Absent | PerOperator | LeastShare | Reach | Tolerance
Setting = (
    Title
    | Unit
    | Cycle
    | Demand
    | Overtime
    | LineLimit
    | PerStation
    | Confidence
    | ParallelLines
    | Minimize
    | TaskGroup
    | Efficiency
    | Handwork
    | Own
    | Today
    | Moves
    | Layout
    | Models
    | Peak
    | BundleSetting
)

# ---- Files


@dataclass(frozen=True, slots=True)
class Include:
    """Another file. The loader fills in `document`, unless the file cannot be read."""

    path: Name
    document: "Document | None" = None
    is_skills: bool = False
    """Whether the file is a skill matrix, which stands for `operator` and `absent` statements."""


Body = Task | Setting | Rule | Include


@dataclass(frozen=True, slots=True)
class Statement:
    source: Source
    body: Body


@dataclass(frozen=True, slots=True)
class Document:
    """One rule file, table or benchmark file."""

    file: str
    statements: tuple[Statement, ...]
    findings: tuple[Finding, ...] = ()
    """What the reader found wrong; statements with an error are left out."""
    unreadable_tasks: tuple[str, ...] = ()
    """Tasks whose declaration has an error, so that rules may name them without a second one."""
    input_notes: tuple[str, ...] = ()
    """Sentences on how the file was read: its code page, sheet, columns, rows passed over."""


def children(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Not(item):
            return (item,)
        case Group(_, items):
            return items
        case IfThen(condition, consequence):
            return (condition, consequence)
    return ()


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and all that is inside it, left to right. Tests count as leaves."""
    pending = [expression]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(children(node)))


def names_in(rule: Rule) -> Iterator[Name]:
    """The names of tasks and groups, left to right."""
    pending: list[object] = [rule]
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            yield node
        elif isinstance(node, tuple):
            pending += reversed(node)
        elif isinstance(node, Rule):
            pending += [getattr(node, field) for field in reversed(node.__match_args__)]


def documents_in(document: Document) -> Iterator[Document]:
    """The document and every one that it includes."""
    yield document
    for statement in document.statements:
        if isinstance(statement.body, Include) and statement.body.document:
            yield from documents_in(statement.body.document)


def statements_in(document: Document) -> Iterator[Statement]:
    """Every statement in reading order, with includes expanded in place."""
    return (s for s, _ in statements_with_units(document) if not isinstance(s.body, Include))


def statements_with_units(
    document: Document, outer_unit: str | None = None
) -> Iterator[tuple[Statement, str | None]]:
    """As `statements_in` with the includes kept, each with the unit of its file or an outer one."""
    units = (s.body.unit for s in document.statements if isinstance(s.body, Unit))
    unit = next(units, outer_unit)
    for statement in document.statements:
        yield statement, unit
        if isinstance(statement.body, Include) and statement.body.document:
            yield from statements_with_units(statement.body.document, unit)
