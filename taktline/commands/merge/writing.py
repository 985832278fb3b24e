"""The agreed table as a rule file, a table or a workbook. Each rule says whom it came from."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest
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
from taktline.commands.merge.replies import CHECKSUM, TABLE, TASKS_SHEET
from taktline.commands.merge.summary import questions_table
from taktline.io.readers.questions import (
    ANSWERS_CHECKSUM,
    OPTION_HEADINGS,
    answers_checksum,
    checksum,
)
from taktline.io.today import for_writing
from taktline.io.writers.cells import workbook_bytes
from taktline.io.writers.rule_file import document_text, lined_up
from taktline.io.writers.task_table import SETTINGS_HEADING, SUPPORT, Entry, csv_of, table_rows
from taktline.views.reports.spreadsheets import add_sheet
from taktline.views.tables import Table, findings_table

_ORIGIN_HEADING, _RULES_HEADING = "Says who", "Taktline rules"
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


def rule_file(merge: Merge, path: str) -> bytes:
    document = _seen_from(merge, path).syntax
    rules = [s for s in document.statements if isinstance(s.body, syntax.Rule)]
    others = tuple(s for s in document.statements if not isinstance(s.body, syntax.Rule))
    rules.sort(key=lambda rule: not isinstance(rule.body, syntax.Chain))
    lines = lined_up([(statement_text(s), _comment(merge, s)) for s in rules])
    text = "\n".join([document_text(replace(document, statements=others)), *lines])
    return _checked(merge, f"{text.rstrip()}\n".encode(errors="replace"), path)


def csv_file(merge: Merge, path: str) -> bytes:
    return _checked(merge, csv_of(_rows(merge, path)), path)


def workbook(merge: Merge, path: str) -> bytes:
    """The table, the questions with their Answer column, the findings, and how it was made."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    rows = _rows(merge, path)
    headings, *tasks = ([float(e) if isinstance(e, Decimal) else e for e in row] for row in rows)
    add_sheet(book, Table(TASKS_SHEET, list(map(str, headings)), tasks))
    if merge.questions:
        table = questions_table(merge)
        _make_answerable(add_sheet(book, table), table)
    if merge.findings:
        add_sheet(book, findings_table(merge.findings).only("Severity", "Message", "Hint"))
    files = [(TABLE, problem.syntax.file) for problem in merge.tables.values()]
    entries = (entry for row in rows for entry in row if entry is not None)
    texts = (f"{e.normalize():f}" if isinstance(e, Decimal) else e for e in entries)
    record = [*files, *merge._options, (CHECKSUM, checksum(texts))]
    answered = [
        (q.text, "yes" if q.answer else "no") for q in merge.questions if q.answer is not None
    ]
    record += [(ANSWERS_CHECKSUM, answers_checksum(answered))] if answered else []
    add_sheet(book, Table("Merged from", OPTION_HEADINGS, record))
    return _checked(merge, workbook_bytes(book), path)


def _origin(merge: Merge, rule: Precedence | syntax.Statement) -> str:
    origin = merge._origins.get(rule.source) or [rule.source.location.file]
    return " ".join(", ".join(origin).split())


def _comment(merge: Merge, rule: syntax.Statement) -> str:
    return f" # from {_origin(merge, rule)}"


def _seen_from(merge: Merge, path: str) -> Problem:
    problem = agreed(merge)
    return replace(problem, syntax=for_writing(problem.syntax, path))


def _rows(merge: Merge, path: str) -> list[tuple[Entry, ...]]:
    """Rules for which a table has no column stand under the settings, as a rule file has them."""
    problem = _seen_from(merge, path)
    others = set(SUPPORT.other_rules(problem))
    plain = tuple(rule for rule in problem.constraints if rule.source not in others)
    rows = table_rows(replace(problem, constraints=plain, bundle_rules=()))
    columns = {heading: cells for heading, *cells in zip(*rows, strict=True)}
    statements = (s for s in problem.syntax.statements if isinstance(s.body, syntax.Rule))
    if rules := [statement_text(s) + _comment(merge, s) for s in statements if s.source in others]:
        columns[_RULES_HEADING] = [*filter(None, columns.pop(SETTINGS_HEADING, ())), *rules]
    headed = [[heading, *cells] for heading, cells in columns.items()]
    headed.insert([*columns].index("Predecessors") + 1, [_ORIGIN_HEADING, *origins_by_task(merge)])
    return list(zip_longest(*headed))


def _make_answerable(sheet: Any, table: Table) -> None:
    """Ruled rows with room for a pen, a list of the two answers, and a page that prints large."""
    from openpyxl.styles import Alignment, Border, PatternFill, Side
    from openpyxl.worksheet.datavalidation import DataValidation

    line = Side("thin", color="55626F")
    choices = DataValidation(type="list", formula1='"yes,no"', allow_blank=True)
    for *cells, answer in sheet.iter_rows(2, len(table.rows) + 1, 1, len(table.headings)):
        for cell in cells:
            cell.border = Border(bottom=line)
            cell.alignment = Alignment(
                cell.alignment.horizontal, "center", wrap_text=True, indent=1
            )
        answer.border = Border(line, line, line, line)
        answer.fill = PatternFill("solid", fgColor="FDF4E1")
        answer.alignment = Alignment("center", "center")
        choices.add(answer)
        row = sheet.row_dimensions[answer.row]
        row.height = max(row.height or 0, 15) + 15
    sheet.add_data_validation(choices)
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.oddHeader.left.text = (
        "Answer yes only if the task cannot start before the other is finished."
    )
    sheet.oddFooter.right.text = "&P / &N"


def _checked(merge: Merge, content: bytes, path: str) -> bytes:
    require_same_meaning(agreed(merge), content, path)
    return content
