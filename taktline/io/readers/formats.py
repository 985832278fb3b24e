"""Tells a workbook, a text table, a benchmark file and a rule file apart, and reads each."""

import re
from itertools import islice
from pathlib import PurePath

from rulelang import limits
from rulelang.findings import InputError, Location, refusal
from rulelang.text import syntax
from rulelang.text.decoding import decode
from rulelang.text.parser import parse_document
from rulelang.text.passages import passages, split_lines, without_comment
from rulelang.text.suggestions import suggestion
from taktline.io.readers.benchmark_formats import read_benchmark, without_free_text
from taktline.io.readers.columns import given_roles
from taktline.io.readers.delimited import read_delimited
from taktline.io.readers.dot import is_dot
from taktline.io.readers.grid import Grid, is_workbook, read_grid
from taktline.io.readers.layout import find_table, shell_word
from taktline.io.readers.options import ReadDocument, ReadOptions
from taktline.io.readers.sheets import damaged
from taktline.io.readers.table import read_table
from taktline.io.readers.vocabulary import heading

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_STATEMENT = re.compile(r"""^\s*(?:task\s+(?:"[^"\n]*"|\S+)\s+\.?\d|include\s+\S)""", re.I | re.M)
# A declaration that has its parts in another order. The cells of a table would be set apart.
_ATTEMPT = re.compile(
    r"""^ *task +[\w.-]+(?: *[:=] *| )(?:"[^"\n]*"|[^\t,;|\n\d])*\d""", re.I | re.M
)
# Signs of JSON, XML, and the data files of modelling languages.
_PROGRAM = re.compile(r"\A\s*[{\[<]|:=|^\s*\w+\s*=\s*[\[{].*[\]}];", re.M)
_ONE_NUMBER = re.compile(r"\d*[.]?\d+")
_SAMPLE = 50_000
_SAMPLE_STATEMENTS = 200


def read_document(data: bytes, file: str, options: ReadOptions) -> ReadDocument:
    if is_workbook(data):
        return read_table(read_grid(data, file), options)
    suffix = PurePath(file).suffix.lower()
    if suffix in _WORKBOOKS:
        _refuse_false_workbook(data, file)
    text, notes = decode(without_free_text(data), file, options.encoding)
    if is_dot(text):
        hint = f"Give a table of the tasks and their times, with --precedence {shell_word(file)}."
        raise refusal(
            "file", f"{file} is a graph, of which only arcs are read.", hint, Location(file)
        )
    if is_text_table(text, file, options):
        return read_table(Grid((read_delimited(text, file),), notes), options)
    document = read_benchmark(text, file)
    if document is None and suffix in _WORKBOOKS:
        raise damaged(file)
    if document is None and suffix != ".rules" and not _may_be_rules(text, file):
        raise _unknown_format(file)
    document = document or parse_document(text, file)
    return ReadDocument(
        file, document.statements, document.findings, document.unreadable_tasks, notes, options
    )


def is_rule_file(data: bytes, file: str) -> bool:
    """Whether `read_document` takes it for one, faulty or not."""
    if is_workbook(data) or PurePath(file).suffix.lower() in _WORKBOOKS:
        return False
    try:
        text = decode(data, file).text
        if is_dot(text) or is_text_table(text, file, ReadOptions()) or read_benchmark(text, file):
            return False
    except InputError:
        return False
    return file.lower().endswith(".rules") or _may_be_rules(text, file)


def is_text_table(text: str, file: str, options: ReadOptions) -> bool:
    """By its content, as far as that says; a `.txt` file may be anything."""
    suffix, sample = PurePath(file).suffix.lower(), text[:_SAMPLE]
    if suffix == ".rules" or re.match(r"\s*<[^<>\n]+>\s*[\r\n]", sample):
        return False
    if _is_list_of_times(text, file, options):
        return True
    has_statements = bool(_STATEMENT.search(sample))
    if has_statements:
        sample = re.sub(r"(?m)^[ \t]*#(?![,;|\t]|  ).*", "", sample)
    try:
        sheet = read_delimited(sample, file)
    except InputError:
        return suffix in (".csv", ".tsv")
    table = find_table(sheet, given_roles(options.columns))
    if table and table.body and not _STATEMENT.match(" ".join(c.label for c in table.columns)):
        return not has_statements or bool(table.having("time"))
    if has_statements or re.match(r"\s*\d+\s*[\r\n]", sample):
        return False
    if suffix in (".csv", ".tsv") or table:
        return True
    if _ATTEMPT.search(sample) or _PROGRAM.search(sample) or "->" in sample:
        return False
    has_columns = sum(len(cells) > 1 for cells in sheet.rows.values()) > 1
    return has_columns and bool(parse_document(_opening(sample), file).findings)


def _is_list_of_times(text: str, file: str, options: ReadOptions) -> bool:
    """One number a line. An `.IN2` file with no arcs looks the same, but starts with a count."""
    numbers = text.replace("\x1a", "").split(None, 2 * limits.MAX_TASKS)
    if numbers and "time" in heading(first := text.strip().partition("\n")[0][:100]).roles:
        under = numbers[len(first.split()) :]
        return bool(under) and all(map(_ONE_NUMBER.fullmatch, under))
    if not numbers or not all(map(_ONE_NUMBER.fullmatch, numbers)):
        return False
    if PurePath(file).suffix.lower() == ".in2" or re.search(r"\d[^\S\r\n]+[.\d]", text):
        return False
    if "time" in given_roles(options.columns) or not numbers[0].isdecimal():
        return True
    has_order = bool(options.precedence or options.in_order or options.any_order)
    if numbers[0] != str(len(numbers) - 1):
        return has_order or PurePath(file).suffix.lower() in (".csv", ".tsv")
    if options.precedence or options.in_order:
        message = f"The first number, {numbers[0]}, may be a time or the number of tasks."
        hint = "If it is a time, give --column time=A. If not, replace it with the heading `Time`."
        raise refusal("ambiguous", message, hint, Location(file, text=numbers[0]))
    return False


def _opening(text: str) -> str:
    """The first statements, each of them whole."""
    first = islice(passages("", split_lines(text[: 20 * _SAMPLE])), _SAMPLE_STATEMENTS)
    return "\n".join(passage.text for passage in first)


def _may_be_rules(text: str, file: str) -> bool:
    """Whether it declares a task, or a fair share of its lines are statements or nearly so."""
    if _STATEMENT.search(text) or _ATTEMPT.search(text[:_SAMPLE]):
        return True
    document = parse_document(_opening(text), file)
    bare = syntax.Name | syntax.Group
    right = sum(not isinstance(statement.body, bare) for statement in document.statements)
    wrong = [without_comment(fault.locations[0].text) for fault in document.findings]
    near = 0 if _PROGRAM.search(text[:_SAMPLE]) else sum(bool(suggestion(line)) for line in wrong)
    return 3 * (right + near) >= len(document.statements) + len(wrong)


def _unknown_format(file: str) -> InputError:
    hint = (
        "Taktline reads rule files (`task A 5`, `A -> B`), tables (.csv, .tsv, .txt, .xlsx, .xls, "
        ".ods) and benchmark files (.alb, .IN2). Put the tasks in a table headed Task, Time and "
        "Predecessors. If this is a rule file, end its name in .rules to see each line's fault."
    )
    return refusal("file", f"The format of {file} is not known.", hint, Location(file))


def _refuse_false_workbook(data: bytes, file: str) -> None:
    if re.search(rb"<(html|table|\?xml)", data[:2000], re.IGNORECASE):
        message = f"{file} is a web page or XML under the name of a workbook."
        hint = "Open it in a spreadsheet program, and save it as .xlsx."
        raise refusal("file", message, hint, Location(file))
    try:
        decode(data, file)
    except InputError:
        raise damaged(file) from None
