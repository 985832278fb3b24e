"""The sheets that `merge` writes beside its agreed table: the questions, and how it was made."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from rulelang.checks.matching import text_key
from rulelang.findings import Finding
from taktline.io.readers.sheets import Cell, Sheet

QUESTION, ANSWER, FOR_NOW = "Question", "Answer", "For now"
OPTION_HEADINGS = ("Argument", "Value")
ANSWERS_CHECKSUM = "checksum of the answers"
NO_ANSWER = ("", "?", "-")
_LOWEST_HEADER = 20


def under(sheet: Sheet, *headings: str) -> list[list[Cell]] | None:
    """The cells under the headings, row by row; none where the sheet lacks one of them."""
    for header, cells in list(sheet.rows.items())[:_LOWEST_HEADER]:
        columns = {text_key(cell.text): column for column, cell in reversed(cells.items())}
        if all(text_key(heading) in columns for heading in headings):
            wanted = [columns[text_key(heading)] for heading in headings]
            rows = (row for row in sheet.rows if row > header)
            return [[sheet.cell(row, column) for column in wanted] for row in rows]
    return None


def recorded_options(sheets: Iterable[Sheet]) -> list[tuple[str, str]]:
    rows = (row for sheet in sheets for row in under(sheet, *OPTION_HEADINGS) or ())
    return [(name.text, value.text) for name, value in rows]


def checksum(texts: Iterable[str]) -> str:
    """Of the letters and digits of a sheet's cells, which saving it again does not change."""
    return f"{zlib.crc32(' '.join(filter(None, map(text_key, texts))).encode()):09_x}"


def answers_checksum(answers: Iterable[tuple[str, str]]) -> str:
    """Of the questions that have an answer, in whatever order they stand."""
    texts = (f"{question} {answer}" for question, answer in answers if answer not in NO_ANSWER)
    return checksum(sorted(texts, key=text_key))


def unmerged_answers(sheets: Sequence[Sheet]) -> Iterator[Finding]:
    """A warning where answers were typed or changed after the agreed table was written."""
    for sheet in sheets if sheets[1:] else ():
        if not (rows := under(sheet, QUESTION, ANSWER)):
            continue
        # Only a question that was open has a ruling for now.
        open_rows = under(sheet, FOR_NOW, ANSWER) or ()
        typed = [cell for ruling, cell in open_rows if ruling.text and cell.text not in NO_ANSWER]
        now = answers_checksum((question.text, answer.text) for question, answer in rows)
        if typed or dict(recorded_options(sheets)).get(ANSWERS_CHECKSUM, now) != now:
            result = "final2.xlsx" if PurePath(sheet.file).stem == "final" else "final.xlsx"
            file = f'"{sheet.file}"' if " " in sheet.file else sheet.file
            yield Finding(
                "unmerged-answers",
                "warning",
                "The answers in this workbook are not merged yet, so they do not count here.",
                f"Run `taktline merge --answers {file} -o {result}`, and use {result}.",
                locations=(sheet.location([*typed, rows[0][1]][0]),),
            )
