"""A document as one rule file that stands alone, laid out for a person to edit."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

from rich.cells import cell_len

from rulelang.names import written
from rulelang.resolve.settings import merged_settings
from rulelang.text import syntax
from rulelang.text.printer import statement_text, task_columns
from taktline.io.writers.model_times import with_usual_times

# One long description must not push every other task's attributes off the screen.
_WIDEST_COLUMN = 60


def document_text(document: syntax.Document) -> str:
    """Settings, tasks, then rules, with includes expanded and overridden settings left out."""
    statements = flattened(document)
    settings = [s for s in statements if isinstance(s.body, syntax.Setting)]
    settings.sort(key=lambda s: (type(s.body) is not syntax.Title, type(s.body) is not syntax.Unit))
    tasks = with_usual_times([s for s in statements if isinstance(s.body, syntax.Task)], settings)
    rules = [s for s in statements if isinstance(s.body, syntax.Rule)]
    blocks = [[statement_text(s) for s in settings], lined_up(_task_rows(tasks))]
    for _, same_file in groupby(rules, key=lambda s: s.source.location.file):
        blocks.append([statement_text(s) for s in same_file])
    return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"


def flattened(document: syntax.Document) -> list[syntax.Statement]:
    """The statements in force. A time from a file with another unit now carries that unit."""
    settings = merged_settings(document, [])
    in_force = {id(statement) for statement in settings.values()}
    unit = next((s.body.unit for s in settings.values() if isinstance(s.body, syntax.Unit)), None)
    return [
        statement if own_unit in (None, unit) else _in_unit(statement, own_unit)
        for statement, own_unit in syntax.statements_with_units(document)
        if id(statement) in in_force
        or not isinstance(statement.body, syntax.Setting | syntax.Include)
    ]


def lined_up(rows: Sequence[Sequence[str]]) -> list[str]:
    """Each row as a line, with its columns under those of the others."""
    widths = [
        max((size for size in map(cell_len, column) if size <= _WIDEST_COLUMN), default=0)
        for column in zip(*rows, strict=True)
    ]
    return [
        " ".join(
            text + " " * (width - cell_len(text))
            for text, width in zip(row, widths, strict=True)
            if text or width
        ).rstrip(" ")
        for row in rows
    ]


def _task_rows(statements: list[syntax.Statement]) -> list[list[str]]:
    rows = []
    for statement in statements:
        assert isinstance(statement.body, syntax.Task)
        name, *rest = task_columns(statement.body)
        label = statement.source.label
        rows.append([f"{written(label)}: {name}" if label else name, *rest])
    # 0.40 beside 0.35 reads better than 0.4.
    decimals = max((len(row[1].partition(".")[2]) for row in rows), default=0)
    if decimals <= 3 and all(" " not in row[1] for row in rows):
        for row in rows:
            row[1] = f"{Decimal(row[1]):.{decimals}f}"
    return rows


def _in_unit(statement: syntax.Statement, unit: str | None) -> syntax.Statement:
    def marked(time: syntax.Quantity) -> syntax.Quantity:
        return replace(time, unit=time.unit or unit)

    def marked_sd(attribute: syntax.Attribute) -> syntax.Attribute:
        if attribute.name.text.casefold() == "sd" and isinstance(attribute.value, syntax.Quantity):
            return replace(attribute, value=marked(attribute.value))
        return attribute

    match body := statement.body:
        case syntax.Task():
            attributes = tuple(map(marked_sd, body.attributes))
            body = replace(body, time=marked(body.time), attributes=attributes)
        case syntax.Takes() | syntax.Cycle() | syntax.Overtime():
            body = replace(body, time=marked(body.time))
        case syntax.Peak(is_percent=False):
            body = replace(body, most=marked(body.most))
        case syntax.Demand():
            body = replace(body, period=marked(body.period))
    return replace(statement, body=body)
