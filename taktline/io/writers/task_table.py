"""A problem as a table of tasks, in `.csv` or `.xlsx`, that reads back with the same meaning."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from rich.cells import cell_len

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.bundle_rules import BundleRule
from rulelang.names import RESERVED, name_key, quoted, written
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.support import Support
from rulelang.text import syntax
from rulelang.text.printer import body_text, quantity_text
from taktline.io.writers.cells import csv_bytes, set_text, workbook_bytes
from taktline.io.writers.model_times import own_times
from taktline.io.writers.refusals import refuse_any
from taktline.io.writers.rule_file import flattened

SUPPORT = Support(
    kinds=(
        *(kinds.Precedence, kinds.CycleLimit, kinds.StationLimit, kinds.OperatorLimit),
        *(kinds.Crew, kinds.Confidence, kinds.SumLimit, kinds.LabelLimit),
        *(kinds.OwnLimit, kinds.MoveLimit, BundleRule),
        *(kinds.TwoSided, kinds.ULine, kinds.Peak),
    ),
    objectives=tuple(Objective),  # `minimize` is copied as it is written.
)

Entry = str | Decimal | None
SETTINGS_HEADING = "Taktline settings"
_NO_TASK = "\N{EM DASH}"
_TEXT_COLUMNS = ("Task", "Predecessors")


def csv_file(problem: Problem) -> bytes:
    return csv_of(table_rows(problem))


def csv_of(rows: Sequence[Sequence[Entry]]) -> bytes:
    def unmistakable(entry: Entry) -> object:
        if not isinstance(entry, Decimal):
            return entry
        # `1.234` could be taken for 1234.
        return f"{entry:f}" + "0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", f"{entry:f}"))

    return csv_bytes(map(unmistakable, row) for row in rows)


def xlsx_file(problem: Problem) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    fill_sheet(book.worksheets[0], "Tasks", table_rows(problem))
    return workbook_bytes(book)


def fill_sheet(sheet: Any, title: str, rows: Sequence[Sequence[Entry]]) -> None:
    """Ids and predecessors are columns of text, so that `1,2` and `1-2` stay as they are typed."""
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet.title = title
    sheet.freeze_panes = "A2"
    for column, entries in enumerate(zip(*rows, strict=True), 1):
        layout = sheet.column_dimensions[get_column_letter(column)]
        layout.width = min(60, 3 + max(cell_len(str(entry or "")) for entry in entries))
        if entries[0] in _TEXT_COLUMNS:
            layout.number_format = "@"
        for row, entry in enumerate(entries, 1):
            if isinstance(entry, Decimal):
                sheet.cell(row, column, entry)
            elif entry:
                set_text(sheet.cell(row, column), entry)
        sheet.cell(1, column).font = Font(bold=True)
        sheet.cell(1, column).fill = PatternFill("solid", fgColor="DDE5F0")


def table_rows(problem: Problem) -> list[tuple[Entry, ...]]:
    """The header and a row for each task. Settings stand in a column of their own."""
    hint = 'Keep it in a rule file that starts with `include "TABLE"`, and convert the rest.'
    refuse_any(SUPPORT.other_rules(problem), "A table", hint)
    statements = [statement.body for statement in flattened(problem.syntax)]
    tasks = [body for body in statements if isinstance(body, syntax.Task)]
    unit = f" ({problem.unit})" if problem.unit else ""
    models = {name_key(model.name): f"Time {model.name}{unit}" for model in problem.models}
    attributes = _attributes(tasks, problem)
    times: list[list[Entry]] = [[f"Time{unit}", *(_entry(t.time, problem.unit) for t in tasks)]]
    if len(models) > 1 and all(own_times(task, models) for task in tasks):
        times = [[label, *attributes.pop(model)[1:]] for model, label in models.items()]
    columns: list[list[Entry]] = [
        ["Task", *(task.name.text for task in tasks)],
        ["Description", *(task.description for task in tasks)],
        *times,
        ["Predecessors", *_predecessors(problem)],
        *attributes.values(),
        [
            SETTINGS_HEADING,
            *(
                body_text(s)
                for s in statements
                if isinstance(s, syntax.Setting) and not isinstance(s, syntax.Unit)
            ),
        ],
    ]
    return list(zip_longest(*(c for c in columns if any(e not in ("", None) for e in c[1:]))))


def _entry(value: syntax.Name | syntax.Quantity, unit: str | None) -> Entry:
    if isinstance(value, syntax.Name):
        return value.text
    number, _, own_unit = quantity_text(value).partition(" ")
    if own_unit in ("", unit):
        return Decimal(number)
    return f"{number}{'0' * bool(re.search(r'[.]...$', number))} {own_unit}"


def _attributes(tasks: list[syntax.Task], problem: Problem) -> dict[str, list[Entry]]:
    columns: dict[str, list[Entry]] = {}
    models = {name_key(model.name) for model in problem.models}
    for row, task in enumerate(tasks, 1):
        for attribute in task.attributes:
            key = name_key(attribute.name.text)
            if key not in columns:
                label = {"machine": "Machine", "line": "Line", "sd": "SD"}.get(key)
                columns[key] = [label or attribute.name.text, *[None] * len(tasks)]
            value = attribute.value
            if key in models and isinstance(value, syntax.Quantity):
                value = replace(value, unit=value.unit or task.time.unit)
            columns[key][row] = _entry(value, problem.unit)
    return columns


def _predecessors(problem: Problem) -> list[str]:
    names = list(problem.names(range(len(problem.tasks))))
    # Where one id could be taken for a list of others or for a keyword, every id is quoted.
    is_unclear = any(re.search(r"[,\s]", name) or name_key(name) in RESERVED for name in names)
    names = list(map(quoted if is_unclear else written, names))

    def text(formula: logic.Formula) -> str:
        match formula:
            case logic.Finished(task):
                return names[task]
            case logic.Not(item):
                return f"NOT {item_text(item)}"
            case logic.AnyOf(()):
                return f"NOT {_NO_TASK}"
            case logic.AllOf(items) | logic.AnyOf(items) | logic.OneOf(items):
                joint = {logic.AllOf: ", ", logic.AnyOf: " OR ", logic.OneOf: " XOR "}
                return joint[type(formula)].join(map(item_text, items)) or _NO_TASK
        raise TypeError(f"{formula} is no condition")

    def item_text(formula: logic.Formula) -> str:
        has_parts = isinstance(formula, logic.AllOf | logic.AnyOf | logic.OneOf) and formula.items
        return f"({text(formula)})" if has_parts else text(formula)

    conditions: list[list[logic.Formula]] = [[] for _ in names]
    for rule in problem.all(kinds.Precedence):
        conditions[rule.task] += logic.conjuncts(rule.condition)
    return [text(each[0] if len(each) == 1 else logic.AllOf(tuple(each))) for each in conditions]
