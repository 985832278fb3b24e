"""Reads tables again for `models` and `layout`, which may stand anywhere, and pick columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from rulelang.findings import Finding, InputError
from rulelang.names import name_key
from rulelang.resolve.settings import merged_settings, setting
from rulelang.task import Model
from rulelang.text import syntax
from rulelang.text.printer import mix_text
from rulelang.units import written_number
from taktline.io.readers.layout import shell_word
from taktline.io.readers.model_names import Mix
from taktline.io.readers.options import Quantities, ReadDocument
from taktline.io.readers.table import read_table

# Shares that were rounded to whole per cents differ by less.
_SAME_SHARE = Fraction(1, 100)


def mix_of(document: syntax.Document) -> Mix:
    models = setting(merged_settings(document, []), syntax.Models)
    return models.names if models else ()


def is_two_sided(document: syntax.Document) -> bool:
    return setting(merged_settings(document, []), syntax.Layout) == syntax.Layout("two-sided")


def read_for(document: syntax.Document, mix: Mix, has_sides: bool = False) -> syntax.Document:
    """The document with every table read for this mix and layout; itself if all of them were."""
    if isinstance(document, ReadDocument) and document.grid:
        options = document.options
        if mix and [name.text for name in mix] != [name.text for name in options.mix]:
            options = replace(options, mix=mix)
        if has_sides:
            options = replace(options, is_two_sided=True)
        if options != document.options:
            return read_table(document.grid, options)
        if document.is_unread:
            raise InputError(document.findings)
        return document
    statements, findings = list(document.statements), list(document.findings)
    is_changed = False
    for index, statement in enumerate(statements):
        if isinstance(include := statement.body, syntax.Include) and include.document:
            try:
                included = read_for(include.document, mix, has_sides)
            except InputError as fault:
                included = None
                findings += fault.findings
            if included is not include.document:
                statements[index] = replace(statement, body=replace(include, document=included))
                is_changed = True
    if not is_changed:
        return document
    return replace(document, statements=tuple(statements), findings=tuple(findings))


def other_mixes(rows: Iterable[Quantities], models: Sequence[Model]) -> Iterator[Finding]:
    """A warning for each row of quantities that is not in the proportions of the mix."""
    in_use = {name_key(model.name): model.share for model in models}
    for row in rows:
        names = [name for name, _ in row.amounts]
        stated = _shares([amount for _, amount in row.amounts])
        used = _shares([in_use.get(name_key(name), Fraction(0)) for name in names])
        if any(abs(a - b) >= _SAME_SHARE for a, b in zip(stated, used, strict=True)):
            there, here = (
                ", ".join(f"{n} {float(100 * s):.3g}%" for n, s in zip(names, each, strict=True))
                for each in (stated, used)
            )
            message = f"This row has the mix {there}, but the line is balanced for {here}."
            mix = mix_text((name, written_number(amount)) for name, amount in row.amounts)
            hint = "Correct the row or the mix."
            if len(names) == len(models):
                hint = f"If the row is right, give --models {shell_word(mix)}. If not, correct it."
            yield Finding("mix-differs", "warning", message, hint, locations=(row.place,))


def _shares(amounts: list[Fraction]) -> list[Fraction]:
    return [amount / (sum(amounts) or 1) for amount in amounts]
