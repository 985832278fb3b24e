"""Reads tables again once the mix is known: `models` may stand anywhere, and picks their times."""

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


def read_for(document: syntax.Document, mix: Mix) -> syntax.Document:
    """The document with every table read for this mix; itself if all of them were."""
    if isinstance(document, ReadDocument) and document.grid:
        if mix and [name.text for name in mix] != [name.text for name in document.options.mix]:
            return read_table(document.grid, replace(document.options, mix=mix))
        if document.is_unread:
            raise InputError(document.findings)
        return document
    statements, findings = list(document.statements), list(document.findings)
    is_changed = False
    for index, statement in enumerate(statements):
        if isinstance(include := statement.body, syntax.Include) and include.document:
            try:
                included = read_for(include.document, mix)
            except InputError as fault:
                included = None
                findings += fault.findings
            if included is not include.document:
                statements[index] = replace(statement, body=replace(include, document=included))
                is_changed = True
    if not is_changed:
        return document
    return replace(document, statements=tuple(statements), findings=tuple(findings))
