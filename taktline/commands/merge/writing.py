"""The agreed table as a rule file, a table or a workbook. Each rule says whom it came from."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from textwrap import shorten
from typing import Any

from rulelang.checks.wording import formula_text
from rulelang.constraints import Precedence
from rulelang.findings import InputError
from rulelang.problem import Problem
from rulelang.text import syntax
from rulelang.text.printer import statement_text
from taktline.commands.convert.converting import require_same_meaning
from taktline.commands.merge.answer import Merge
from taktline.commands.merge.replies import OPTION_HEADINGS
from taktline.commands.merge.summary import questions_table
from taktline.io.writers.cells import workbook_bytes
from taktline.io.writers.rule_file import document_text, lined_up
from taktline.io.writers.task_table import Entry, csv_of, table_rows
from taktline.views.reports.spreadsheets import add_sheet
from taktline.views.tables import Table, findings_table

_ORIGIN_HEADING = "Says who"
_LONGEST_PART = 48


def agreed(merge: Merge) -> Problem:
    """The result; where there is none, `InputError` with the reasons."""
    if merge.problem is None:
        raise InputError(finding for finding in merge.findings if finding.severity == "error")
    return merge.problem


def origins_by_task(merge: Merge) -> list[str]:
    """`a, b`; or, where the parts of a task's rule differ in that, `2: a, b; 10: c`."""
    problem, rules = agreed(merge), defaultdict(list)
    for rule in problem.all(Precedence):
        part = shorten(formula_text(problem, rule.condition), _LONGEST_PART, placeholder=" ...")
        rules[rule.task].append((part, _origin(merge, rule)))
    return [
        own[0][1] if len(own) == 1 else "; ".join(f"{part}: {origin}" for part, origin in own)
        for own in (rules[task] for task in range(len(problem.tasks)))
    ]


def rule_file(merge: Merge) -> bytes:
    document = agreed(merge).syntax
    rules = [s for s in document.statements if isinstance(s.body, syntax.Rule)]
    others = tuple(s for s in document.statements if not isinstance(s.body, syntax.Rule))
    rules.sort(key=lambda rule: not isinstance(rule.body, syntax.Chain))
    lines = lined_up([(statement_text(s), f" # from {_origin(merge, s)}") for s in rules])
    text = "\n".join([document_text(replace(document, statements=others)), *lines])
    return _checked(merge, f"{text.rstrip()}\n".encode(errors="replace"), ".rules")


def csv_file(merge: Merge) -> bytes:
    return _checked(merge, csv_of(_rows(merge)), ".csv")


def workbook(merge: Merge) -> bytes:
    """The table, the questions with their Answer column, the findings, and how it was made."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    headings, *tasks = (
        [float(e) if isinstance(e, Decimal) else e for e in r] for r in _rows(merge)
    )
    add_sheet(book, Table("Tasks", list(map(str, headings)), tasks))
    if merge.questions:
        table = questions_table(merge)
        _make_answerable(add_sheet(book, table), table)
    if merge.findings:
        add_sheet(book, findings_table(merge.findings).only("Severity", "Message", "Hint"))
    files = [("table", problem.syntax.file) for problem in merge.tables.values()]
    add_sheet(book, Table("Merged from", OPTION_HEADINGS, [*files, *merge._options]))
    return _checked(merge, workbook_bytes(book), ".xlsx")


def _origin(merge: Merge, rule: Precedence | syntax.Statement) -> str:
    origin = merge._origins.get(rule.source) or [rule.source.location.file]
    return " ".join(", ".join(origin).split())


def _rows(merge: Merge) -> list[tuple[Entry, ...]]:
    columns = list(zip(*table_rows(agreed(merge)), strict=True))
    after = [column[0] for column in columns].index("Predecessors") + 1
    columns.insert(after, (_ORIGIN_HEADING, *origins_by_task(merge)))
    return list(zip(*columns, strict=True))


def _make_answerable(sheet: Any, table: Table) -> None:
    """Ruled rows with room for a pen, and a list of the two answers."""
    from openpyxl.styles import Border, PatternFill, Side
    from openpyxl.worksheet.datavalidation import DataValidation

    line = Side("thin", color="55626F")
    choices = DataValidation(type="list", formula1='"yes,no"', allow_blank=True)
    for *cells, answer in sheet.iter_rows(2, len(table.rows) + 1, 1, len(table.headings)):
        for cell in cells:
            cell.border = Border(bottom=line)
        answer.border = Border(line, line, line, line)
        answer.fill = PatternFill("solid", fgColor="FDF4E1")
        choices.add(answer)
        row = sheet.row_dimensions[answer.row]
        row.height = max(row.height or 0, 15) + 9
        sheet.column_dimensions[answer.column_letter].width = 16
    sheet.add_data_validation(choices)


def _checked(merge: Merge, content: bytes, suffix: str) -> bytes:
    require_same_meaning(agreed(merge), content, f"merged{suffix}")
    return content
