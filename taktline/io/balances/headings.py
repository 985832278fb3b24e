"""Finds the table of a balance in a workbook: its sheet, its header row and its columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from rulelang.findings import Location, did_you_mean, in_words, refusal
from taktline.io.readers.sheets import Cell, Sheet, column_letters
from taktline.io.readers.vocabulary import heading, key_of

_OUR_SHEET = "assignment"
_ROWS_SEARCHED = 100
_WORDS = {
    "station": """station, workstation, work station, ws, stn, workplace, work centre, work center,
        istasyon, iş istasyonu, poste, poste de travail, arbeitsplatz, arbeitsstation, estación,
        puesto, estação, posto, 工位, 工作站, 工站, 작업장, 스테이션""",
    "order": """order, order of work, sequence, seq, position, pos, sıra, ordre, reihenfolge, orden,
        ordem, 顺序, 순서""",
    "operators": """operators, workers, crew, manpower, headcount, no of operators,
        number of operators, operator count, operatör sayısı, işçi sayısı, opérateurs,
        mitarbeiterzahl, operarios, operadores, 人数, 인원""",
    "tasks": """tasks, operations, assigned tasks, tasks assigned, işlemler, operasyonlar, görevler,
        tâches, aufgaben, vorgänge, tareas, operaciones, tarefas, operações""",
}
_NUMBERING = ("", "no", "nr", "number", "id", "#", "numarasi")
_ROLES = {
    key: role
    for role, words in _WORDS.items()
    for word in map(key_of, words.split(","))
    for mark in (_NUMBERING if role in ("station", "order") else ("",))
    for key in (word + mark, mark + word)
}


@dataclass(frozen=True)
class BalanceTable:
    """Where a balance stands in a sheet."""

    sheet: Sheet
    header: int
    columns: dict[str, int]
    """`station` and `task`, and perhaps `order`, `operators` and `leg`."""

    @property
    def note(self) -> str:
        sheet = f"sheet {self.sheet.name}, " if self.sheet.name else ""
        used = (f"{role} in {column_letters(c)}" for role, c in self.columns.items())
        return f"{self.sheet.file}: {sheet}header in row {self.header}, {in_words(used)}."


def find_table(
    sheets: Sequence[Sheet], wanted: str | None, names_tasks: Callable[[str], bool], is_today: bool
) -> BalanceTable:
    place = Location(sheets[0].file)
    named = [s for s in sheets if s.name and key_of(s.name) == key_of(wanted or _OUR_SHEET)]
    if wanted and not named:
        guess = did_you_mean(wanted, (sheet.name or "" for sheet in sheets))
        hint = f"{guess}Check the name."
        raise refusal("bad-value", f"{place.file} has no sheet `{wanted}`.", hint, place)
    tables = [table for sheet in named if (table := _table(sheet, names_tasks))]
    if not wanted and (not tables or tables[0].sheet.hidden):
        visible = (sheet for sheet in sheets if not sheet.hidden)
        tables = [table for sheet in visible if (table := _table(sheet, names_tasks))]
    if not tables:
        message = f"{place.file} has no table with a column of tasks and a column of stations."
        hint = "Head two columns `Task` and `Station` or `Operator`, or give the JSON of `solve`."
        raise refusal("syntax", message, hint, place)
    if len(tables) > 1:
        message = f"The sheets {in_words(t.sheet.name or '' for t in tables)} each hold a balance."
        how = (
            f'as --today "{place.file}!{tables[0].sheet.name}"'
            if is_today
            else "with --balance-sheet"
        )
        raise refusal("ambiguous", message, f"Name one {how}.", place)
    return tables[0]


def with_legs(table: BalanceTable) -> BalanceTable:
    """With its column `Leg`, if it has one. Only a U-line reads that."""
    header = table.sheet.rows[table.header].values()
    if not (legs := [cell for cell in header if key_of(cell.text) == "leg"]):
        return table
    _require_agreement(table.sheet, "leg", legs)
    return replace(table, columns=table.columns | {"leg": legs[0].column})


def has_stations(sheet: Sheet) -> bool:
    rows = islice(sheet.rows.values(), _ROWS_SEARCHED)
    return any({_role(cell.text) for cell in row.values()} >= {"station", "task"} for row in rows)


def _table(sheet: Sheet, names_tasks: Callable[[str], bool]) -> BalanceTable | None:
    for row, cells in islice(sheet.rows.items(), _ROWS_SEARCHED):
        found: dict[str, list[Cell]] = {}
        for cell in cells.values():
            if role := _role(cell.text):
                found.setdefault(role, []).append(cell)
        if "station" not in found or "task" not in found:
            continue
        # `Operation` heads the id in some tables and the description in others.
        fits = {c: _count(sheet, c, names_tasks) for c in found["task"]}
        best = [cell for cell, count in fits.items() if count == max(fits.values())]
        found["task"] = [c for c in best if "serial" not in heading(c.text).roles] or best
        for role, rivals in found.items():
            _require_agreement(sheet, role, rivals)
        return BalanceTable(sheet, row, {role: rivals[0].column for role, rivals in found.items()})
    return None


def _role(text: str) -> str | None:
    role = _ROLES.get(key_of(text))
    is_task = role == "tasks" or (not role and heading(text).roles & {"id", "task", "description"})
    return "task" if is_task else role


def texts_below(sheet: Sheet, head: Cell) -> list[str]:
    return [sheet.cell(row, head.column).text for row in sheet.rows if row > head.row]


def _count(sheet: Sheet, head: Cell, names_tasks: Callable[[str], bool]) -> int:
    return sum(map(names_tasks, filter(None, texts_below(sheet, head))))


def _require_agreement(sheet: Sheet, role: str, rivals: list[Cell]) -> None:
    if any(texts_below(sheet, rival) != texts_below(sheet, rivals[0]) for rival in rivals[1:]):
        letters = in_words(column_letters(cell.column) for cell in rivals)
        message = f"The columns {letters} could each give the {role}, and they differ."
        hint = "Give the one that does not count another heading."
        raise refusal("ambiguous", message, hint, *map(sheet.location, rivals))
