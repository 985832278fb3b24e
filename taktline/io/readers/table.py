"""A table of tasks to the syntax tree of a rule file, with notes on how it was read."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from rulelang.findings import InputError, Source, error, in_words, refusal
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from taktline.io.readers.body import Row, body_rows, join_repeated, row_list
from taktline.io.readers.columns import (
    BOUNDS,
    LISTS,
    ROLES,
    Roles,
    given_roles,
)
from taktline.io.readers.grid import Grid
from taktline.io.readers.layout import LOWEST_HEADER, Table, find_table
from taktline.io.readers.model_names import Mix
from taktline.io.readers.model_offers import model_offers
from taktline.io.readers.model_rows import ModelRows
from taktline.io.readers.names import is_code
from taktline.io.readers.numbers import cell_fault
from taktline.io.readers.options import ReadDocument, ReadOptions, Remarks, TableError
from taktline.io.readers.ordering import OrderReader, may_run_on
from taktline.io.readers.placements import placement_rules
from taktline.io.readers.questions import unmerged_answers
from taktline.io.readers.repeats import gathered
from taktline.io.readers.row_kinds import given_kinds
from taktline.io.readers.rows import refuse_too_many, task_rows
from taktline.io.readers.sheets import Sheet
from taktline.io.readers.side_column import layout_offer
from taktline.io.readers.structure import Structure, find_structure
from taktline.io.readers.tasks import TaskReader
from taktline.io.readers.time_doubts import (
    allow_times_elsewhere,
    doubt_a_count,
    refuse_numbered_columns,
    refuse_unsplit_rows,
    refuse_words,
)
from taktline.io.readers.title_block import plan_above, style_above
from taktline.io.readers.vocabulary import heading, is_word


def read_table(grid: Grid, options: ReadOptions) -> ReadDocument:
    options = replace(options, mix=options.mix or _own_mix(grid))
    try:
        return _read(grid, options)
    except InputError as fault:
        unread = TableError(fault.findings)
        unread.document = ReadDocument(
            grid.sheets[0].file, (), fault.findings, options=options, grid=grid, is_unread=True
        )
        raise unread from None


def _read(grid: Grid, options: ReadOptions) -> ReadDocument:
    if options.in_order and options.any_order:
        raise refusal("bad-value", "--in-order and --any-order contradict each other.", "Give one.")
    given = given_roles(options.columns)
    structure = find_structure(grid, options, given)
    table, roles = structure.table, structure.roles

    remarks = Remarks(list(unmerged_answers(grid.sheets)))
    _refuse_table_above(table, given)
    if not roles.all("model"):
        refuse_too_many(table, roles)
    refuse_words(table, roles)
    refuse_unsplit_rows(table, roles)
    kinds = given_kinds(table, options.rows)
    body = _one_row_a_task(structure, options, kinds, remarks)
    with_arcs = partial(_rows_with_arcs, table, roles, grid.sheets, options)
    refuse_numbered_columns(table, kinds)
    rows = task_rows(table, roles, body, kinds, with_arcs, remarks)
    doubt_a_count(table, roles, rows, given, remarks)
    if "time" in given and not (structure.models or roles.all("model")):
        allow_times_elsewhere(table, roles, body, rows, remarks)
    if not options.mix:
        remarks.notes += model_offers(table, roles, given, rows)
    as_written = _with_joined(table, rows) if roles.all("model") else rows
    _refuse_spilled_cells(table, roles, as_written, remarks)
    _warn_of_hidden(table, as_written, remarks)
    reader = TaskReader(table, roles, rows, remarks)
    ordering = OrderReader(table, roles, reader.named, options, remarks)
    rules = ordering.read(grid.sheets)
    rules += placement_rules(table, roles, reader.named, remarks)
    settings = _settings(table, roles, remarks)
    if not any(isinstance(setting.body, syntax.Title) for setting in settings):
        settings += style_above(table)
    statements = (*settings, *reader.statements(), *rules)
    plan, plan_notes = plan_above(table)
    opening = _how_it_was_read(structure, reader, grid.sheets)
    return ReadDocument(
        file=table.sheet.file,
        statements=statements,
        findings=tuple(gathered(remarks.findings)),
        unreadable_tasks=tuple(reader.unreadable),
        input_notes=(*grid.notes, *opening, *remarks.notes, *plan_notes),
        options=options,
        other_files=tuple(ordering.files),
        unread_labels=tuple(reader.unread_labels),
        unread_attributes=tuple(reader.unread_attributes),
        plan=plan,
        grid=grid,
        quantities=structure.models.stated_quantities(kinds) if structure.models else (),
        layout_offer=None if "side" in roles.columns else layout_offer(table, structure.used),
    )


def _own_mix(grid: Grid) -> Mix:
    """That of a `models` among the table's settings, which are read only after its times."""
    for sheet in (sheet for sheet in grid.sheets if not sheet.hidden):
        rows = islice(sheet.rows.values(), LOWEST_HEADER)
        cells = (cell for row in rows for cell in row.values())
        for cell in (cell for cell in cells if cell.text[:7].casefold() == "models "):
            above = (sheet.cell(row, cell.column) for row in range(1, cell.row))
            if any("settings" in heading(each.text).roles for each in above if each.text):
                for statement in parse_document(cell.text, sheet.file, cell.row).statements:
                    if isinstance(statement.body, syntax.Models):
                        place = sheet.location(cell)
                        return tuple(replace(n, location=place) for n in statement.body.names)
    return ()


def _with_joined(table: Table, rows: list[Row]) -> list[Row]:
    numbers = sorted(part.number for row in rows for part in (row, *row.more))
    return [Row(number, table.sheet.rows[number]) for number in numbers]


def _one_row_a_task(
    structure: Structure, options: ReadOptions, kinds: dict[int, str], remarks: Remarks
) -> list[Row]:
    table, roles = structure.table, structure.roles
    rows = body_rows(table, roles, structure.beside)
    if structure.models:
        structure.models.fill(rows, roles, kinds)
    elif roles.all("model") and options.mix:
        return ModelRows(table, roles, options, remarks).joined(rows, kinds)
    if joined := set(join_repeated(table, roles, rows)):
        listed = row_list(sorted(joined), table)
        remarks.notes.append(
            f"Joined to the first row of the same task, which waits for all: {listed}."
        )
    return [row for row in rows if row.number not in joined]


def _rows_with_arcs(
    table: Table, roles: Roles, sheets: Sequence[Sheet], options: ReadOptions, rows: list[Row]
) -> set[int]:
    """The rows that take part in stated precedence. The mere order of the rows states none."""
    unheard = Remarks()
    stated = {role: c for role, c in roles.columns.items() if role not in ("flexibility", *BOUNDS)}
    roles = Roles(stated, set(roles.taken), set(roles.arcs))
    options = replace(options, in_order=False, any_order=options.in_order or options.any_order)
    try:
        named = TaskReader(table, roles, rows, unheard).named
        rules = OrderReader(table, roles, named, options, unheard).read(sheets)
    except InputError:
        return set()
    bodies = [rule.body for rule in rules]
    parts = [part for body in bodies if isinstance(body, syntax.Chain) for part in body.links]
    parts += [body for body in bodies if isinstance(body, syntax.IfThen)]
    nodes = (node for part in parts for node in syntax.walk(part))
    names = {node.text for node in nodes if isinstance(node, syntax.Name)}
    return {row.number for row, name in named if name.text in names}


def _refuse_table_above(table: Table, given: dict[str, str]) -> None:
    """Tasks under a poorer header must not be passed over as a title block."""
    sheet = table.sheet
    above = {row: cells for row, cells in sheet.rows.items() if row < table.header_row}
    upper = find_table(replace(sheet, rows=above), given)
    if upper and not any(column.label[:1].isdigit() for column in upper.columns):
        times = [cell for column in upper.having("time") for cell in upper.filled(column)]
        if sum(is_code(cell.text) for cell in times) > 1:
            hint = "Keep one table of tasks to a sheet, under one header."
            places = table.place(table.columns[0]), upper.place(upper.columns[0])
            raise refusal("ambiguous", "A second table starts here.", hint, *places)


def _refuse_spilled_cells(table: Table, roles: Roles, rows: list[Row], remarks: Remarks) -> None:
    """A list or a decimal comma that has run into the next cell moves every cell after it."""
    sheet = table.sheet
    width = sheet.widths.get(table.header_row)
    widths = [sheet.widths.get(row.number, 0) for row in rows]
    is_regular = width is not None and widths.count(width) * 2 >= len(widths)
    unheaded = {c.number for c in table.columns if not c.label and c.number not in roles.taken}
    # A list runs on in some rows, and not in all.
    unheaded -= {n for n in unheaded if not table.header_row and all(n in r.cells for r in rows)}
    after_lists = {c.number + 1: c for c in roles.all(*LISTS, "at") if may_run_on(c, rows)}
    for row, fields in zip(rows, widths, strict=True):
        with remarks.collecting():
            if width and fields > width and (is_regular or max(row.cells) > width):
                message = f"This row has {fields} cells, and the header has {width}."
                hint = (
                    f"A cell with `{sheet.separator}` in it goes in double quotes, "
                    f'as in "1{sheet.separator}2". If it is a column of its own, give it a heading.'
                )
                raise cell_fault(sheet, row.cells[max(row.cells)], "ambiguous", message, hint)
            for number in after_lists.keys() & unheaded & row.cells.keys():
                if is_code(row.cells[number].text):
                    listed = after_lists[number]
                    role = next(role for role in ROLES if listed in roles.all(role))
                    both = f"{listed.letters},{replace(listed, number=number).letters}"
                    message = f"This cell has no heading, and may carry on the list in {listed}."
                    mend = f"give --column {role}={both}" if role in LISTS else "join the two cells"
                    hint = f"If so, {mend}. If not, give it a heading."
                    raise cell_fault(sheet, row.cells[number], "ambiguous", message, hint)


def _warn_of_hidden(table: Table, rows: list[Row], remarks: Remarks) -> None:
    sheet = table.sheet
    if hidden := [row for row in rows if row.number in sheet.hidden_rows]:
        message = (
            f"Hidden rows are read like the others: {row_list([r.number for r in hidden], table)}."
        )
        place = sheet.location(next(iter(hidden[0].cells.values())))
        remarks.warn("hidden-row", message, "Delete those that no longer count.", place)


def _settings(table: Table, roles: Roles, remarks: Remarks) -> list[syntax.Statement]:
    """The column in which `convert` keeps settings, and `merge` rules too, one to a cell."""
    statements, column = [], roles.one("settings")
    has_rules = column and is_word(column.label, "with_rules")
    for cell in table.filled(column) if column else ():
        place = table.sheet.location(cell)
        document = parse_document(cell.text, table.sheet.file, cell.row)
        remarks.findings += [replace(fault, locations=(place,)) for fault in document.findings]
        for statement in document.statements:
            body, source = statement.body, statement.source
            source = Source(place, source.text, source.label if has_rules else None)
            if isinstance(body, syntax.Setting) or (has_rules and isinstance(body, syntax.Rule)):
                statements.append(replace(statement, source=source))
            else:
                hint = "Give it with --rule, or in a rule file that includes this table."
                remarks.findings.append(error("syntax", "This is not a setting.", hint, place))
    return statements


def _how_it_was_read(
    structure: Structure, reader: TaskReader, sheets: Sequence[Sheet]
) -> list[str]:
    table, roles = structure.table, structure.roles
    sheet = table.sheet
    header = f"header in {row_list([table.header_row], table)}" if table.header_row else "no header"
    header += ", tasks across the columns" * table.is_across
    where = f"{sheet.file}, sheet `{sheet.name}`" if sheet.name else sheet.file
    unit = f"times in {reader.unit}" if reader.unit else "no unit given"
    columns = {role: in_words(map(str, roles.all(role))) for role in ROLES if roles.all(role)}
    if models := structure.models:
        columns["time"] = models.in_words(roles)
    taken = [f"{role.replace('_', ' ')} {listed}" for role, listed in columns.items()]
    if not roles.all("task"):
        taken.insert(0, "no ids, so the tasks are numbered from 1 down the rows")
    if reader.unit_column:
        taken.append(f"unit {reader.unit_column}")
    if reader.attributes:
        taken.append(f"attributes {in_words(map(str, reader.attributes[:12]))}")
    notes = [f"Read {where}: {header}, {unit}.", f"Columns: {'; '.join(taken)}."]
    used = {column.number for column in roles.all(*ROLES) + reader.attributes} | roles.arcs
    used |= {reader.unit_column.number} if reader.unit_column else set()
    used |= {column.number for column in models.own.values()} if models else set()
    if unused := [c for c in table.columns if c.number not in used and c.label][:12]:
        notes.append(f"Columns not read: {in_words(map(str, unused))}.")
    if hidden := [f"`{s.name}`" for s in sheets if s.hidden and s.name != sheet.name][:12]:
        notes.append(f"Hidden sheets not read: {in_words(hidden)}.")
    return notes
