"""`check --fix`: the rules without their redundant parts."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from rulelang.checks.rewriting import rewritten
from rulelang.constraints import TaskRule
from rulelang.findings import InputError, Source, in_words, refusal
from rulelang.problem import Problem
from rulelang.resolve import resolve
from rulelang.text import syntax
from rulelang.text.decoding import decode
from rulelang.text.passages import Passage, passages, split_lines, without_comment
from rulelang.text.syntax import statements_in
from taktline.io.files import PathLike, read_bytes, require_writable, write_atomically
from taktline.io.loading import input_files
from taktline.io.today import for_writing
from taktline.io.writers.rule_file import document_text

FIXED_FORMATS = (".rules", ".csv", ".xlsx")
# No cut depends on these options, so the fixed file need not hold them.
_WITHOUT_BEARING = {"--cycle", "--demand", "--efficiency", "--minimize", "--today"}

Replacements = dict[Source, list[syntax.Statement]]


def require_fixable(path: PathLike, inputs: list[str]) -> None:
    if Path(path).suffix.lower() not in FIXED_FORMATS:
        hint = f"End the file's name in {in_words(FIXED_FORMATS, 'or')}."
        raise refusal("file", f"The fixed rules cannot be written as {path}.", hint)
    require_writable(path, inputs)


def write_fixed(problem: Problem, remains: Mapping[Source, list[TaskRule]], path: PathLike) -> None:
    inputs = input_files(problem)
    require_fixable(path, inputs)
    replacements = {
        statement.source: rewritten(problem, statement, remains[statement.source])
        for statement in statements_in(problem.syntax)
        if statement.source in remains
    }
    document = _replaced(problem.syntax, replacements)
    if Path(path).suffix.lower() == ".rules":
        text = _edited_in_place(problem, replacements, Path(path))
        text = text or document_text(for_writing(document, path))
        write_atomically(path, text.encode(), inputs)
    else:
        from taktline.commands.convert.converting import convert

        convert(resolve(document), path)


def _replaced(document: syntax.Document, replacements: Replacements) -> syntax.Document:
    statements: list[syntax.Statement] = []
    for statement in document.statements:
        if isinstance(body := statement.body, syntax.Include) and body.document:
            inner = replace(body, document=_replaced(body.document, replacements))
            statements.append(replace(statement, body=inner))
        elif isinstance(body, syntax.Rule):
            statements += replacements.get(statement.source, [statement])
        else:
            statements.append(statement)
    return replace(document, statements=tuple(statements))


def _edited_in_place(problem: Problem, replacements: Replacements, target: Path) -> str | None:
    """The file's own text with just the changed statements rewritten, where that means the same."""
    file = problem.syntax.file
    sources = [statement.source for statement in statements_in(problem.syntax)]
    others = {source.location.file for source in sources} - {file} - _WITHOUT_BEARING
    is_moved = target.resolve().parent != Path(file).resolve().parent
    if (
        any(is_moved or other.startswith("--") for other in others)
        or (is_moved and problem.today and problem.today.path.location.file == file)
        or any(source.location.file != file for source in replacements)
        or not (text := _text_of(file))
    ):
        return None
    lines = split_lines(text)
    found = {passage.first_line: passage for passage in passages(file, lines)}
    own = [source for source in sources if source.location.file == file]
    if not own or not all(_is_at(source, found.get(source.location.line)) for source in own):
        return None  # A table, or a file that has changed since it was read.
    for source in sorted(replacements, key=lambda source: -source.location.line):
        passage = found[source.location.line]
        start = passage.first_line - 1
        lines[start : start + len(passage.lines)] = _new_lines(passage, replacements[source])
    return ("\r\n" if "\r\n" in text else "\n").join(lines)


def _text_of(file: str) -> str | None:
    try:
        return decode(read_bytes(file), file).text
    except InputError:
        return None


def _is_at(source: Source, passage: Passage | None) -> bool:
    return (
        passage is not None
        and source.location.text == passage.lines[0]
        and source.text == passage.code
    )


def _new_lines(passage: Passage, statements: list[syntax.Statement]) -> list[str]:
    """Comments stay, even that of a rule that goes."""
    indent = passage.lines[0][: passage.start.column - 1]
    comments = list(filter(None, (line[len(without_comment(line)) :] for line in passage.lines)))
    lines = [statement.source.text for statement in statements]
    if lines and comments:
        lines[0] += f"  {comments.pop(0)}"
    return [indent + line for line in lines + comments]
