"""An integer program as the text of a CPLEX LP file or a free MPS file.

OR-Tools has writers for both, but they round every number to six digits.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby

from cpmodel.linear import Column, Program

# Some readers take no line longer than 255 characters.
_TERMS_IN_A_LINE = 5


def lp_text(program: Program, objective: int, comments: Iterable[str]) -> str:
    names = [column.name for column in program.columns]
    lines = [f"\\ {comment}".rstrip() for comment in comments]
    lines += ["Minimize", f" objective: {names[objective]}", "Subject To"]
    for number, row in enumerate(program.rows, 1):
        terms = [f"{factor:+} {names[column]}" for column, factor in row.terms.items()]
        first, *others = _wrapped(terms or [f"0 {names[objective]}"])
        lines += [f" r{number}:{first}", *others]
        lines[-1] += f" {row.sense} {row.limit}"
    lines.append("Bounds")
    for name, least, most, _ in program.columns:
        lines.append(f" {name} >= {least}" if most is None else f" {least} <= {name} <= {most}")
    lines += ["Generals", *_wrapped([c.name for c in program.columns if c.is_integer]), "End"]
    return "\n".join(lines) + "\n"


def _wrapped(words: list[str]) -> Iterator[str]:
    for start in range(0, len(words), _TERMS_IN_A_LINE):
        yield " " + " ".join(words[start : start + _TERMS_IN_A_LINE])


def mps_text(program: Program, objective: int, comments: Iterable[str]) -> str:
    rows = list(enumerate(program.rows, 1))
    lines = [f"* {comment}".rstrip() for comment in comments]
    lines += ["NAME line", "ROWS", " N objective"]
    lines += [f" {({'<=': 'L', '>=': 'G', '=': 'E'})[row.sense]} r{n}" for n, row in rows]
    lines += ["COLUMNS", *_mps_columns(program, objective), "RHS"]
    lines += [f"    rhs r{number} {row.limit}" for number, row in rows if row.limit]
    lines += ["BOUNDS", *(line for column in program.columns for line in _mps_bounds(column))]
    return "\n".join([*lines, "ENDATA"]) + "\n"


def _mps_columns(program: Program, objective: int) -> Iterator[str]:
    entries: list[list[str]] = [[] for _ in program.columns]
    entries[objective].append("objective 1")
    for number, row in enumerate(program.rows, 1):
        for index, factor in row.terms.items():
            entries[index].append(f"r{number} {factor}")
    columns = zip(program.columns, entries, strict=True)
    for is_integer, group in groupby(columns, key=lambda pair: pair[0].is_integer):
        if is_integer:
            yield "    marker 'MARKER' 'INTORG'"
        for column, its_entries in group:
            # A column exists only through its entries.
            yield from (f"    {column.name} {entry}" for entry in its_entries or ["objective 0"])
        if is_integer:
            yield "    marker 'MARKER' 'INTEND'"


def _mps_bounds(column: Column) -> Iterator[str]:
    if column.least:
        yield f" LO bounds {column.name} {column.least}"
    if column.most is not None:
        yield f" UP bounds {column.name} {column.most}"
