"""The options that several commands share. Imports nothing heavy, so that --help is quick."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Option

from rulelang.findings import Finding, InputError, refusal

if TYPE_CHECKING:
    from rulelang.problem import Problem

Read = TypeVar("Read")

File = Annotated[str, Argument(metavar="FILE", help="A rule file, a table or a benchmark file.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Outputs = Annotated[
    list[str] | None,
    Option("-o", "--output", metavar="OUT", help="Also write this file. Repeatable."),
]
Same = Annotated[
    list[str] | None,
    Option(metavar="X=Y", help="Two ids or descriptions of one task. Repeatable."),
]
TimeLimit = Annotated[float, Option(metavar="S", help="Seconds of wall time.")]
Gap = Annotated[
    str,
    Option(
        metavar="PERCENT",
        help="Stop once every objective is within so many percent of its bound.",
        show_default=False,
    ),
]
Method = Annotated[
    str,
    Option(
        metavar="M",
        help="auto, cp, mip, search, ga, ga-classic, ga-flexible, rpw, largest, next-fit, network.",
    ),
]


def _option(metavar: str, help_text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=help_text, show_default=False)


@dataclass(frozen=True)
class Reading:
    """How to read FILE, and what to lay over it."""

    cycle: Annotated[str | None, _option("T", 'The longest cycle, such as 2 or "75 s".')] = None
    demand: Annotated[str | None, _option("Q", 'The pace as a demand: "120 per hour".')] = None
    efficiency: Annotated[str | None, _option("P", "The planned efficiency, such as 65%.")] = None
    layout: Annotated[str | None, _option("L", "straight, U or two-sided.")] = None
    models: Annotated[str | None, _option("MIX", 'The mix: "sedan 60%, wagon 40%".')] = None
    peak: Annotated[str | None, _option("T", "The most load of one model: 90 or 120%.")] = None
    plan_from_sheet: Annotated[
        bool, Option("--plan-from-sheet", help="Use the title block's target and efficiency.")
    ] = False
    today: Annotated[str | None, _option("FILE", "The present line, to move little from.")] = None
    skills: Annotated[str | None, _option("FILE", "Bundle lines: the skill matrix.")] = None
    grades: Annotated[str | None, _option("A=100,B=85", "What its grades stand for.")] = None
    absent: Annotated[str | None, _option("A,B", "Bundle lines: who is away.")] = None
    stations: Annotated[int | None, _option("N", "At most so many stations.")] = None
    operators: Annotated[int | None, _option("N", "At most so many operators.")] = None
    minimize: Annotated[str | None, _option("A,B", "Objectives, most important first.")] = None
    rule: Annotated[
        list[str] | None,
        _option(
            "TEXT", 'One more statement, such as "own 4 overlock" to limit machines. Repeatable.'
        ),
    ] = None
    sheet: Annotated[str | None, _option("NAME", "The sheet that holds the table.")] = None
    column: Annotated[
        list[str] | None, _option("ROLE=HEADER", "Name a column, such as time=SAM. Repeatable.")
    ] = None
    row: Annotated[
        list[str] | None, _option("KIND=N", "Say what a row is: total=7 or task=7. Repeatable.")
    ] = None
    precedence: Annotated[str | None, _option("FILE", "Arcs in a file or sheet of their own.")] = (
        None
    )
    in_order: Annotated[bool, Option("--in-order", help="Each row follows the one above.")] = False
    any_order: Annotated[bool, Option("--any-order", help="Rows may go in any order.")] = False
    encoding: Annotated[str | None, _option("NAME", "The code page, such as cp1254.")] = None

    def arguments(self) -> dict[str, Any]:
        """The same as keyword arguments of `taktline.load`."""
        arguments = dict(vars(self))
        columns = {}
        for given in arguments.pop("column") or ():
            role, equals, header = given.partition("=")
            if not equals:
                message = f"`--column {given}` does not say which column has which role."
                raise refusal("bad-value", message, "Write it as --column time=SAM.")
            columns[role.strip()] = header.strip()
        rows: dict[str, str] = {}
        for given in arguments.pop("row") or ():
            kind, _, numbers = given.partition("=")
            rows[kind] = f"{rows.get(kind, '')},{numbers}"
        rules = arguments.pop("rule") or ()
        return arguments | {"rules": rules, "columns": columns or None, "rows": rows or None}

    def files(self) -> list[str]:
        """Those that the options name. No output may replace one, even if reading fails."""
        from taktline.io.today import file_and_sheet

        today = self.today and file_and_sheet(self.today)[0]
        return [file for file in (today, self.skills, self.precedence) if file]

    def load(self, file: str, needs_order: bool = True) -> "Problem":
        from taktline.io.loading import as_problem
        from taktline.io.overrides import Overrides

        arguments = self.arguments()
        overrides = Overrides(**{each.name: arguments.pop(each.name) for each in fields(Overrides)})
        return as_problem(file, overrides, needs_order=needs_order, **arguments)


@dataclass(frozen=True)
class StationReading(Reading):
    """For a command that refuses a bundle line's options. It reads them, to say who takes them."""

    skills: Annotated[str | None, Option(hidden=True)] = None
    grades: Annotated[str | None, Option(hidden=True)] = None
    absent: Annotated[str | None, Option(hidden=True)] = None


@dataclass(frozen=True)
class Running:
    """How long and with what a method runs. `vars` of it are keyword arguments of `solve`."""

    time_limit: TimeLimit = 10
    workers: Annotated[int | None, _option("N", "Threads. Default: all cores.")] = None
    seed: Annotated[int, Option(metavar="N", help="Repeats a run with one worker.")] = 0
    population: Annotated[int | None, _option("N", "GAs: individuals.")] = None
    generations: Annotated[int | None, _option("N", "GAs: the most generations.")] = None
    crossover_rate: Annotated[float | None, _option("R", "GAs: from 0 to 1.")] = None
    mutation_rate: Annotated[float | None, _option("R", "GAs: from 0 to 1.")] = None
    tournament: Annotated[int | None, _option("N", "GAs: individuals in a tournament.")] = None
    elites: Annotated[int | None, _option("N", "GAs: copies of the best that survive.")] = None
    state_limit: Annotated[int | None, _option("N", "network: the most task sets.")] = None


def with_option_groups(command: Callable[..., int]) -> Callable[..., int]:
    """Spread each dataclass parameter of a command into one option for each of its fields.

    A command's own parameter takes the place of a field of the same name.
    """
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    own = inspect.signature(command).parameters
    for parameter in own.values():
        if is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            shared = inspect.signature(groups[parameter.name]).parameters
            parameters += [shared[name] for name in shared if name not in own]
        else:
            parameters.append(parameter)

    @wraps(command)
    def spread(**given: Any) -> int:
        for name, group in groups.items():
            names = [field.name for field in fields(group) if field.name not in own]
            given[name] = group(**{each: given.pop(each) for each in names})
        return command(**given)

    parameters = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in parameters]
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return spread


def each_or_all_faults(read: Callable[[str], Read], files: Iterable[str]) -> list[Read]:
    """What `read` makes of each file; or one `InputError` with the faults of them all."""
    answers, faults = [], list[Finding]()
    for file in files:
        try:
            answers.append(read(file))
        except InputError as fault:
            faults += fault.findings
    if faults:
        raise InputError(dict.fromkeys(faults))
    return answers
