"""Settings and rules given in a call, laid over those of the file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from rulelang.findings import Location, Source
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from rulelang.text.passages import split_lines
from rulelang.units import written_number

Time = str | int | float | Decimal | Fraction
"""A number in the file's unit, or text such as `75 s`."""


@dataclass(frozen=True)
class Overrides:
    """The settings and rules of a call, which win over those of the file."""

    cycle: Time | None = None
    stations: int | None = None
    operators: int | None = None
    minimize: str | Iterable[str] | None = None
    rules: str | Iterable[str] = ()

    def documents(self) -> list[syntax.Document]:
        """The rules, then each setting, as small documents named after their options."""
        rules = [self.rules] if isinstance(self.rules, str) else list(self.rules)
        documents, line = [], 1
        for rule in rules:
            documents.append(parse_document(rule, "--rule", line))
            line += len(split_lines(rule))
        documents = [_joined(documents)] if documents else []
        goals = self.minimize
        settings = {
            "cycle": self.cycle,
            "stations": self.stations,
            "operators": self.operators,
            "minimize": goals if goals is None or isinstance(goals, str) else ", ".join(goals),
        }
        for keyword, value in settings.items():
            if value is not None:
                documents.append(parse_document(f"{keyword} {as_text(value)}", f"--{keyword}"))
        return documents


def as_text(value: Time) -> str:
    """A value as the language writes it: no exponent, and on one line."""
    if isinstance(value, Fraction) and value >= 0:
        return written_number(value)
    if isinstance(value, float | Decimal):
        return f"{Decimal(str(value)):f}"
    return " ".join(str(value).split())


def laid_over(document: syntax.Document, layers: Iterable[syntax.Document]) -> syntax.Document:
    """Each layer includes what is under it, so its settings win and its rules come last."""
    for layer in layers:
        place = Location(layer.file)
        include = syntax.Include(syntax.Name(document.file, place), document)
        statements = (syntax.Statement(Source(place), include), *layer.statements)
        document = replace(layer, file=document.file, statements=statements)
    return document


def _joined(documents: list[syntax.Document]) -> syntax.Document:
    return syntax.Document(
        documents[0].file,
        tuple(statement for document in documents for statement in document.statements),
        tuple(finding for document in documents for finding in document.findings),
        tuple(name for document in documents for name in document.unreadable_tasks),
    )
