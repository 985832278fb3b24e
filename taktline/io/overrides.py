"""Settings and rules given in a call, laid over those of the file."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rulelang.findings import InputError, Location, Source, in_words, refusal
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from rulelang.text.passages import split_lines
from rulelang.text.printer import body_text, mix_text, quantity_text
from rulelang.units import NUMBER, as_percent, written_number
from taktline.io.balances import IN_MEMORY, GivenBalance
from taktline.io.bundles.ratings import Grades
from taktline.io.bundles.skills import with_grades, without_matrix
from taktline.io.files import PathLike
from taktline.io.mixes import is_two_sided, mix_of, read_for
from taktline.io.readers.options import ReadDocument
from taktline.io.rewriting import rewritten
from taktline.io.writers.rule_file import flattened

Time = str | int | float | Decimal | Fraction
"""A number in the file's unit, or text such as `75 s`."""
Figure = str | int | float | Decimal | Fraction
"""A number, or text such as `65%` or `120 per hour`."""
Shares = str | Mapping[str, Figure]
"""Text such as `sedan 60%, wagon 40%`, or the share of each model by its name."""

_PER = re.compile(r"(?:pcs|pieces)? ?(?:/|\b(?:per|an?|in)\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Overrides:
    """The settings and rules of a call, which win over those of the file."""

    cycle: Time | None = None
    stations: int | None = None
    operators: int | None = None
    minimize: str | Iterable[str] | None = None
    rules: str | Iterable[str] = ()
    _: KW_ONLY
    demand: Figure | None = None
    efficiency: Figure | None = None
    layout: str | None = None
    models: Shares | None = None
    peak: Time | None = None
    today: GivenBalance | None = None
    plan_from_sheet: bool = False
    skills: PathLike | None = None
    grades: Grades | None = None
    absent: str | Iterable[str] | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Overrides":
        """Those of a call's arguments, given by name, that are settings or rules."""
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})

    def laid_over(
        self, document: syntax.Document, with_includes: Callable[[syntax.Document], syntax.Document]
    ) -> syntax.Document:
        """The document under the sheet's plan, the rules and the settings. The last wins."""
        if self.cycle is not None and self.demand is not None:
            raise refusal("bad-value", "--cycle and --demand both set the pace.", "Give one.")
        if rules := [self.rules] if isinstance(self.rules, str) else list(self.rules):
            layers = [with_includes(_rules(rules))]
        else:
            layers = []
        if self.models is not None:
            layers.append(_models(self.models))
        mix = mix_of(stacked(document, layers))
        document, *layers = (read_for(each, mix) for each in (document, *layers))
        if self.plan_from_sheet:
            layers.insert(0, _plan(stacked(document, layers)))
        document = stacked(document, layers)
        document = stacked(document, self._settings(document))
        if is_two_sided(document):
            document = read_for(document, mix, has_sides=True)
        if self.skills is not None:
            path = syntax.Name(os.fspath(self.skills), Location("--skills"))
            matrix = with_includes(_option(syntax.Include(path, is_skills=True), path.location))
            document = stacked(rewritten(document, without_matrix), [matrix])
        return document if self.grades is None else with_grades(document, self.grades)

    def _settings(self, under: syntax.Document) -> Iterator[syntax.Document]:
        """Each as a small document, named after its option."""
        goals = self.minimize
        settings = {
            "cycle": self.cycle,
            "demand": None if self.demand is None else _demand(as_text(self.demand), under),
            "efficiency": None if self.efficiency is None else _percent(as_text(self.efficiency)),
            "layout": self.layout,
            "peak": self.peak,
            "stations": self.stations,
            "operators": self.operators,
            "minimize": goals if goals is None or isinstance(goals, str) else ", ".join(goals),
        }
        for keyword, value in settings.items():
            if value is not None:
                yield parse_document(f"{keyword} {as_text(value)}", f"--{keyword}")
        if self.today is not None:
            path = os.fspath(self.today) if isinstance(self.today, str | os.PathLike) else IN_MEMORY
            place = Location("--today")
            yield _option(syntax.Today(syntax.Name(path, place)), place)
        away = re.split("[,;]", self.absent) if isinstance(self.absent, str) else self.absent or ()
        if names := [name for name in map(as_text, away) if name]:
            place = Location("--absent")
            yield _option(syntax.Absent(tuple(syntax.Name(name, place) for name in names)), place)


def as_text(value: Time) -> str:
    """A value as the language writes it: no exponent, and on one line."""
    if isinstance(value, Fraction) and value >= 0:
        return written_number(value)
    if isinstance(value, float | Decimal):
        return f"{Decimal(str(value)):f}"
    return " ".join(str(value).split())


def shares_text(shares: Shares) -> str:
    """As the language has them. `sedan=3` and `sedan: 3` are taken too."""
    if isinstance(shares, Mapping) and shares:
        return mix_text((as_text(name), as_text(share)) for name, share in shares.items())
    return re.sub(r'("[^"]*")|[=:]', lambda found: found[1] or " ", as_text(str(shares or "")))


def _models(shares: Shares) -> syntax.Document:
    """Its faults are raised at once, as a table that needs the mix would hide them."""
    document = parse_document(f"models {shares_text(shares)}", "--models")
    if document.findings:
        raise InputError(document.findings)
    if not mix_of(document):
        hint = 'Write it as --models "sedan 60%, wagon 40%".'
        raise refusal("bad-value", "--models names no model with its share.", hint)
    return document


def _option(body: syntax.Setting | syntax.Include, place: Location) -> syntax.Document:
    source = Source(place, body_text(body))
    return syntax.Document(place.file, (syntax.Statement(source, body),))


def stacked(document: syntax.Document, layers: Iterable[syntax.Document]) -> syntax.Document:
    """Each layer includes what is under it, so its settings win and its rules come last."""
    for layer in layers:
        place = Location(layer.file)
        include = syntax.Include(syntax.Name(document.file, place), document)
        statements = (syntax.Statement(Source(place), include), *layer.statements)
        document = replace(layer, file=document.file, statements=statements)
    return document


def _demand(text: str, under: syntax.Document) -> str:
    """`120/h` and `120 an hour` as the language has them. A bare quantity keeps the file's time."""
    if not NUMBER.fullmatch(text):
        return _PER.sub(" per ", text, count=1)
    for statement in flattened(under):
        if isinstance(statement.body, syntax.Demand):
            return f"{text} per {quantity_text(statement.body.period)}"
    message = f"`--demand {text}` does not say in what time, and the file has no `demand`."
    hint = f'Write it as --demand "{text} per hour" or --demand "{text} per 480 min".'
    raise refusal("bad-value", message, hint)


def _percent(text: str) -> str:
    return f"{as_text(as_percent(Fraction(Decimal(text))))}%" if NUMBER.fullmatch(text) else text


def _plan(document: syntax.Document) -> syntax.Document:
    tables = [each for each in syntax.documents_in(document) if isinstance(each, ReadDocument)]
    if faults := [fault for table in tables for fault in table.plan.faults]:
        raise InputError(faults)
    plans = [table.plan.settings for table in tables if table.plan.settings]
    if not plans:
        message = "--plan-from-sheet finds no target an hour and no efficiency above the table."
        hint = (
            "Label them once each, as `Target / hr` and `Planned efficiency`, "
            "or give --demand and --efficiency."
        )
        raise refusal("bad-value", message, hint, Location(document.file))
    if len({tuple(statement.source.text for statement in plan) for plan in plans}) > 1:
        message = "The title blocks of the included tables plan different things."
        places = (plan[0].source.location for plan in plans)
        raise refusal("ambiguous", message, "Give --demand and --efficiency.", *places)
    note = f"Taken from the title block: {in_words(f'`{s.source.text}`' for s in plans[0])}."
    if not any(isinstance(statement.body, syntax.Efficiency) for statement in plans[0]):
        note += " It gives no efficiency; --efficiency sets one."
    return syntax.Document("--plan-from-sheet", plans[0], input_notes=(note,))


def _rules(rules: list[str]) -> syntax.Document:
    documents, line = [], 1
    for rule in rules:
        documents.append(parse_document(rule, "--rule", line))
        line += len(split_lines(rule))
    return syntax.Document(
        documents[0].file,
        tuple(statement for document in documents for statement in document.statements),
        tuple(finding for document in documents for finding in document.findings),
        tuple(name for document in documents for name in document.unreadable_tasks),
    )
