"""What is settled before a table's rows are read: which table it is, and its columns' roles."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from rulelang.findings import InputError
from taktline.io.readers.arcs import arcs_beside
from taktline.io.readers.choosing import choose_table
from taktline.io.readers.columns import LINKS, ROLES, Roles, name_columns
from taktline.io.readers.grid import Grid
from taktline.io.readers.layout import Table
from taktline.io.readers.model_columns import ModelColumns, model_columns
from taktline.io.readers.model_offers import offer_for_columns
from taktline.io.readers.model_rows import column_of_models, is_for_the_mix
from taktline.io.readers.options import ReadOptions
from taktline.io.readers.sheets import LARGEST_RECTANGLE, Cell
from taktline.io.readers.side_column import column_of_sides, is_headed_side
from taktline.io.readers.side_tables import side_columns


@dataclass(frozen=True)
class Structure:
    """A table, and what its columns hold."""

    table: Table
    roles: Roles
    beside: set[int]
    """Columns whose cells have nothing to do with the row that they stand in."""
    models: ModelColumns | None

    @property
    def used(self) -> set[int]:
        """The columns that have a role, hold a model's times, or are no part of the table."""
        timed = self.models.taken if self.models else set()
        return {column.number for column in self.roles.all(*ROLES)} | self.beside | timed


def find_structure(grid: Grid, options: ReadOptions, given: Mapping[str, str]) -> Structure:
    try:
        table = choose_table(grid.sheets, options.sheet, given, options.mix or None)
        return structure_of(table, given, options)
    except InputError as fault:
        if not (options.mix or "time" in given):
            with suppress(InputError):
                offer = offer_for_columns(choose_table(grid.sheets, options.sheet, given, ()))
                first, *others = fault.findings
                fault = InputError([replace(first, hint=f"{first.hint} {offer}".strip()), *others])
        raise fault from None


def structure_of(table: Table, given: Mapping[str, str], options: ReadOptions) -> Structure:
    mix = options.mix
    if len(table.columns) * len(table.body) > LARGEST_RECTANGLE:
        raise table.sheet.too_large(Cell(table.body[-1], table.columns[-1].number))
    arcs = None if given.keys() & set(LINKS) else arcs_beside(table)
    beside = {*arcs.earlier, *arcs.later} if arcs else set()
    side = side_columns(table, given, beside)
    models = model_columns(table, given, mix) if mix else None
    table, taken = (models.table, models.taken) if models else (table, set())
    column = column_of_models(table, given) if mix and not models and "model" not in given else None
    by_rows = [column] if column and is_for_the_mix(table, column, mix) else []
    roles = name_columns(table, given, beside, side | taken | {c.number for c in by_rows})
    if by_rows:
        roles.give("model", by_rows)
    beside |= side | {column.number for column in roles.all("settings")}
    structure = Structure(table, roles, beside, models)
    if options.is_two_sided and "side" not in given:
        roles.give("side", column_of_sides(table, structure.used))
    if "side" in roles.columns:
        roles.taken |= {column.number for column in table.columns if is_headed_side(column)}
    return structure
