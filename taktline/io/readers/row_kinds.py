"""The `--row` options, which say of a doubtful row whether it is a total or a task."""

import re
from collections.abc import Mapping

from rulelang.findings import Location, refusal
from taktline.io.readers.body import row_name
from taktline.io.readers.layout import Table
from taktline.io.readers.sheets import column_number

TASK, TOTAL = "task", "total"


def given_kinds(table: Table, options: Mapping[str, str] | None) -> dict[int, str]:
    """The kind of each row that the options name."""
    kinds: dict[int, str] = {}
    body, place = set(table.body), Location(table.sheet.file)
    for word, names in (options or {}).items():
        if (kind := str(word).strip().casefold()) not in (TASK, TOTAL):
            message, hint = f"`{word}` is not a kind of row.", "The kinds are task and total."
            raise refusal("bad-value", message, hint)
        for name in re.findall(r"[^\s,\[\]()']+", str(names)):
            if (number := _number(table, name)) not in body:
                first, last = (row_name(n, table) for n in (min(body), max(body)))
                hint = f"Name it as a spreadsheet does, from {first} to {last}."
                raise refusal("bad-value", f"The table has no row `{name}`.", hint, place)
            if kinds.setdefault(number, kind) != kind:
                message = f"Row {name} is given as both a task and a total."
                raise refusal("bad-value", message, "Give it once.", place)
    return kinds


def row_option(kind: str, numbers: list[int], table: Table) -> str:
    return f"--row {kind}={','.join(row_name(number, table) for number in numbers)}"


def _number(table: Table, name: str) -> int:
    if table.is_across:
        return column_number(name) if re.fullmatch("[A-Za-z]{1,3}", name) else 0
    return int(name) if re.fullmatch("[0-9]{1,7}", name) else 0
