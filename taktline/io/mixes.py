"""Reads tables again for `models` and `layout`, which may stand anywhere, and pick columns."""

from dataclasses import replace

from rulelang.findings import InputError
from rulelang.resolve.settings import merged_settings, setting
from rulelang.text import syntax
from taktline.io.readers.model_names import Mix
from taktline.io.readers.options import ReadDocument
from taktline.io.readers.table import read_table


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
