"""Names the columns: which holds the task, the time and so on. Between rivals it never guesses."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from rulelang.findings import InputError, did_you_mean, in_words, refusal
from rulelang.names import name_key
from taktline.io.readers.across import turned
from taktline.io.readers.layout import NAMING_ROLES, Column, Table, looks_numeric, with_header
from taktline.io.readers.names import is_code, mentions, plain_id
from taktline.io.readers.sheets import Cell, Sheet
from taktline.io.readers.time_columns import without_rivalry
from taktline.io.readers.vocabulary import is_no_work, is_word, key_of, words_of

LINKS = ("predecessors", "successors")
BOUNDS = ("flexibility_start", "flexibility_end")
PLACEMENTS = ("at", "apart", "together")
"""No heading gives these roles: only `--column` does."""
LISTS = (*LINKS, "apart", "together")
"""These may take several columns."""
ROLES = (
    *("task", "time", *LINKS, "description", "machine", "sd", "line", "side"),
    *("flexibility", *BOUNDS, *PLACEMENTS, "model", "settings"),
)
_OTHER_NAMES = {"id": "task", "predecessor": "predecessors", "successor": "successors"}


@dataclass
class Roles:
    """Which columns hold the task, the time and so on."""

    columns: dict[str, list[Column]] = field(default_factory=dict)
    """With no `task`, a row's position is its id."""
    taken: set[int] = field(default_factory=set)
    """Columns that have a role or lost one to a rival, and so are no attribute."""
    arcs: set[int] = field(default_factory=set)
    """The columns of a matrix, or of a list of arcs, beside the tasks."""

    def all(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.columns.get(role, ())]

    def one(self, role: str) -> Column | None:
        return next(iter(self.all(role)), None)

    @property
    def time(self) -> Column:
        """The first, where the times are split over several columns."""
        return self.columns["time"][0]

    def give(self, role: str, columns: list[Column]) -> None:
        self.columns[role] = columns
        self.taken |= {column.number for column in columns}


def given_roles(columns: Mapping[str, str] | None) -> dict[str, str]:
    """The `--column` options, with each role in its one spelling."""
    given = {}
    for role, name in (columns or {}).items():
        key = "_".join(words_of(str(role)))
        if (key := _OTHER_NAMES.get(key, key)) not in ROLES:
            hint = f"{did_you_mean(key, ROLES)}The roles are {in_words(ROLES)}."
            raise refusal("bad-value", f"`{role}` is not the role of a column.", hint)
        given[key] = str(name).strip()
    return given


def name_columns(table: Table, given: Mapping[str, str], arcs: set[int], side: set[int]) -> Roles:
    """`arcs` and `side` are the columns of a list of arcs, and of other tables, beside this one."""
    roles = Roles(taken=arcs | side, arcs=set(arcs))
    for role, name in given.items():
        columns = _given(table, role, name)
        if role != "description" and roles.taken & {c.number for c in columns} - {
            c.number for c in roles.all("description")
        }:
            message = f"{columns[0]} is given two roles."
            raise refusal("bad-value", message, "Give each role its own column.")
        roles.give(role, columns)
    for role in ROLES:
        if role not in ("task", "description", *PLACEMENTS, "model", "side") and role not in given:
            roles.give(role, _found(table, role, roles))
    if not roles.all("time"):
        hint = time_options(table)
        raise refusal(
            "bad-value", "No column holds the times.", hint, table.place(table.columns[0])
        )
    if "task" not in given:
        roles.give("task", _ids(table, roles))
    elif roles.all("task"):
        _refuse_unnamed_ids(table, roles)
    if "description" not in given:
        free = [c for c in table.having("description") + table.having("task") if _is_free(c, roles)]
        wordy = [c for c in free if not all(map(looks_numeric, table.filled(c)))]
        roles.give(
            "description", (wordy or [c for c in free if c in table.having("description")])[:1]
        )
    roles.taken |= {c.number for c in table.having(*NAMING_ROLES, *ROLES)}
    return roles


def _is_free(column: Column, roles: Roles) -> bool:
    return column.number not in roles.taken


def _given(table: Table, role: str, name: str) -> list[Column]:
    found = table.listed(name) if role in (*LISTS, "time") else table.named(name)
    if not found and name.casefold() in ("", "none"):
        return []
    if not found:
        raise no_such_column(table, name)
    if role not in LISTS and len(same := table.named(name)) > 1:
        raise _rivals(table, role, same)
    return found


def no_such_column(table: Table, name: str) -> InputError:
    columns = table.columns[:20]
    guess = did_you_mean(name, (column.label for column in columns if column.label))
    hint = f"{guess}The columns are {in_words(map(str, columns))}."
    return refusal("bad-value", f"There is no column `{name}`.", hint, table.place(columns[0]))


def time_options(table: Table, unfit: Collection[Column] = ()) -> str:
    """A sentence with the option for each column that could hold the times."""
    naming = table.having("id", "serial", *LINKS)
    numeric = [c for c in table.columns[:50] if table.is_mostly_numeric(c)]
    fit = [
        c for c in numeric if c not in (*unfit, *naming) and not numbers_the_rows(table.filled(c))
    ]
    fit = [column for column in fit if not is_no_work(column.label)] or fit
    if not fit:
        return "Give the times a column of their own, under the heading `Time`."
    options = in_words((table.option("time", column) for column in fit[:6]), "or")
    return f"Name the column of the times: {options}."


def time_options_across(sheet: Sheet) -> str:
    """As `time_options`, for the case that the tasks run across."""
    sheet = turned(sheet)
    first, cells = next(iter(sheet.rows.items()))
    table = with_header(sheet, 0 if any(map(looks_numeric, cells.values())) else first)
    full = [c for c in table.columns if not numbers_the_rows(table.filled(c))]
    rows = [column for column in full if table.is_mostly_numeric(column)][:6]
    options = in_words((f"--column time={column.letters}" for column in rows), "or")
    return f"If the tasks run across, name the row of the times: {options}." if rows else ""


def numbers_the_rows(cells: list[Cell]) -> bool:
    """Whether the cells count up, by ones or as 10, 20, 30, for longer than times do by chance."""
    texts = [plain_id(cell.text) for cell in cells if looks_numeric(cell)]
    if len(texts) < 4 or not all(text.isdecimal() and len(text) < 10 for text in texts):
        return False
    first, steps = int(texts[0]), {int(b) - int(a) for a, b in pairwise(texts)}
    return (steps == {1} and (first < 2 or len(texts) > 4)) or (steps == {first} == {10})


def _found(table: Table, role: str, roles: Roles) -> list[Column]:
    free = [column for column in table.columns if _is_free(column, roles)]
    named = [column for column in free if role in column.heading.roles]
    # `Revised time` beside `Time` is a rival: the column with the usual heading may be stale.
    hinted = [column for column in free if _hinted_role(column) == role and table.filled(column)]
    found = [column for column in named if table.filled(column)] + hinted
    if role in ("time", "sd"):
        numeric = [column for column in found if table.is_mostly_numeric(column)]
        # Beside a `Time` that cannot be read, `Drying time` is not the next best thing.
        if any(re.search(r"\d", cell.text) for c in named for cell in table.filled(c)):
            numeric = numeric if role == "sd" or set(numeric) & set(named) else []
        found = numeric or (found[:1] if role == "time" else named)
    if role == "time" and len(found) > 1 and (settled := without_rivalry(table, found)):
        return settled
    if role == "machine":
        # `Machines` over numbers counts them.
        counts = [c for c in named if key_of(c.label).endswith("s") and table.is_mostly_numeric(c)]
        named = [column for column in named if column not in counts]
        found = [column for column in found if column in named]
        found = [c for c in found if not table.is_mostly_numeric(c)] or found
    # `Pred 1` and `Pred 2` are one list; `Predecessors` and `Predecessors (old)` are not.
    stems = {re.sub(r"\d+$", "", key_of(column.label)) for column in found}
    if len(found) > 1 and (role not in LINKS or len(stems) > 1):
        raise _rivals(table, role, found)
    return found or named[:1]


def _hinted_role(column: Column) -> str | None:
    hinted = column.heading.hinted
    if "predecessors" in hinted and column.heading.unit is None and "time" not in hinted:
        return "predecessors"
    return next((role for role in ("sd", "time", "successors") if role in hinted), None)


def _rivals(table: Table, role: str, columns: list[Column]) -> InputError:
    columns = sorted(columns, key=lambda column: column.number)[:10]
    averages = [c for c in table.columns if role == "time" and is_word(c.label, "average")]
    options = [table.option(role, column) for column in dict.fromkeys([*averages, *columns])]
    letters = ",".join(column.letters for column in columns)
    if role in LINKS:
        options.append(f"--column {role}={letters} for all of them")
    message = f"More than one column could be the {role}: {in_words(map(str, columns))}."
    hint = f"Say which is up to date: {in_words(options, 'or')}."
    if role == "time":
        hint += f" If they are parts of one time, --column time={letters} takes their sum."
    return refusal("ambiguous", message, hint, *map(table.place, columns))


def _ids(table: Table, roles: Roles) -> list[Column]:
    """The column whose entries the predecessors name; failing that, the most like an id."""
    rows = _timed_rows(table, roles)

    def entries(column: Column) -> list[str]:
        cells = (table.sheet.cell(row, column.number) for row in rows)
        return [cell.text for cell in cells if cell.text]

    def holds_codes(column: Column) -> bool:
        return 2 * sum(map(is_code, entries(column))) > len(entries(column))

    def with_role(role: str) -> list[Column]:
        return [c for c in table.having(role) if _is_free(c, roles) and entries(c)]

    hinted = [c for c in table.columns if "id" in c.heading.hinted and c.heading.hinted & {"task"}]
    coded = [c for c in with_role("task") + hinted if _is_free(c, roles) and holds_codes(c)]
    numbered = with_role("id") + coded + with_role("serial")
    numbered.sort(key=lambda column: _counts_rows(entries(column)))
    # An index with no heading, as pandas writes one.
    unheaded = [c for c in table.columns[:1] if not c.label and _is_free(c, roles)]
    numbered = numbered or [column for column in unheaded if holds_codes(column)]
    wordy = [c for c in with_role("task") + with_role("description") if c not in numbered]

    mentioned = _mentioned(table, roles)
    meanings = {c: _rows_meant(table, c, rows, mentioned) for c in numbered + wordy}
    by_position = {str(n): row for n, row in enumerate(rows, 1) if str(n) in mentioned}
    known = max(map(len, meanings.values()), default=0)
    for column, meant in _named_columns(table, roles, mentioned).items():
        if len(meant) <= known:
            continue
        if len(meant) > len(by_position) or (column is table.columns[0] and meant == by_position):
            meanings[column] = meant
        elif column is table.columns[0] and len(meant) == len(by_position):
            message = f"The predecessors may name the ids in {column}, or count the rows."
            hint = f"Give {table.option('task', column)}, or --column task=none to count the rows."
            raise refusal("ambiguous", message, hint, table.place(column))
    if most := max(map(len, meanings.values()), default=0):
        best = [column for column, meant in meanings.items() if len(meant) == most]
        if any(meanings[column] != meanings[best[0]] for column in best):
            raise _rivals(table, "task", best)
        return best[:1]
    if numbered or any(word.isdecimal() for word in mentioned):
        return numbered[:1]
    names = entries(wordy[0]) if wordy else []
    are_names = len(set(map(name_key, names))) == len(names) and not any(" " in n for n in names)
    return wordy[:1] if are_names else []


def _timed_rows(table: Table, roles: Roles) -> list[int]:
    return sorted({cell.row for column in roles.all("time") for cell in table.filled(column)})


def _mentioned(table: Table, roles: Roles) -> set[str]:
    cells = [cell for column in roles.all(*LINKS, *BOUNDS) for cell in table.filled(column)]
    return {word for cell in cells for word in mentions(cell.text)} - {"0"}


def _named_columns(table: Table, roles: Roles, words: set[str]) -> dict[Column, dict[str, int]]:
    """The columns, whatever their headings, that could be ids, with the rows that `words` name."""
    rows, found = _timed_rows(table, roles), {}
    for column in (c for c in table.columns[:50] if words and _is_free(c, roles)):
        cells = [table.sheet.cell(row, column.number) for row in rows]
        # A task may have several rows, but all with its one time.
        times = {(c.text, table.sheet.cell(c.row, roles.time.number).text) for c in cells if c.text}
        is_filled = 2 * sum(bool(cell.text) for cell in cells) > len(rows)
        if is_filled and 4 * len(dict(times)) > 3 * len(times):
            found[column] = _rows_meant(table, column, rows, words)
    return found


def _refuse_unnamed_ids(table: Table, roles: Roles) -> None:
    """The predecessors name none of the ids that were given, but those of another column."""
    ids, words = roles.all("task")[0], _mentioned(table, roles)
    pieces = {word for c in table.filled(ids) for word in mentions(c.text)}
    if not words or any(re.sub(r"^\D+", "", word) in pieces or word in pieces for word in words):
        return
    for column, meant in _named_columns(table, roles, words).items():
        if len(meant) > 1:
            message = f"The predecessors name the entries of {column}, and none of {ids}."
            hint = f"Give {table.option('task', column)}."
            raise refusal("bad-value", message, hint, table.place(ids))


def _counts_rows(entries: list[str]) -> bool:
    numbers = [plain_id(entry) for entry in entries if is_code(entry)]
    return numbers == [str(position) for position in range(1, len(numbers) + 1)]


def _rows_meant(table: Table, ids: Column, rows: list[int], words: set[str]) -> dict[str, int]:
    keys = ((name_key(plain_id(table.sheet.cell(row, ids.number).text)), row) for row in rows)
    return {key: row for key, row in keys if key in words}
