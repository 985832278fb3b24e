"""What the rows above a table say: the unit of its times, the style, and the plan."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from rulelang.findings import Finding, InputError, Location, Source, error, in_words
from rulelang.text import syntax
from rulelang.text.printer import body_text
from rulelang.units import as_percent, shown
from taktline.io.readers.layout import Table
from taktline.io.readers.numbers import Numbers
from taktline.io.readers.options import Plan
from taktline.io.readers.sheets import Cell, Unreadable
from taktline.io.readers.vocabulary import (
    before_brackets,
    heading,
    is_word,
    keys_of,
    unit_word,
    words_of,
)

_TIMES_IN = re.compile(r"(\w+) (?:are |given )*(?:in|en|em) (\w+)")
_FIGURE = re.compile(r"([\d.,]+) ?(%|pcs?\.?|pieces|adet|h|hrs?\.?|hours)?", re.IGNORECASE)


@dataclass(frozen=True)
class _Figure:
    """A number of the title block."""

    amount: Fraction
    place: Location


def unit_above(table: Table) -> tuple[str, Cell] | None:
    """The unit of `Unit: min`, `Times in seconds`, or a bare `(s)` over the time's heading."""
    over_times = {(table.header_row - 1, column.number) for column in table.having("time")}
    for cell, label, value in _parameters(table):
        unit = unit_word(value.text) if is_word(label, "unit") else None
        for said in _TIMES_IN.finditer(" ".join(words_of(cell.text))):
            if "time" in heading(said[1]).roles and not re.search("cycle|takt", cell.text, re.I):
                unit = unit or unit_word(said[2])
        if (cell.row, cell.column) in over_times and len(table.sheet.rows[cell.row]) == 1:
            unit = unit or unit_word(cell.text)
        if unit:
            return unit, cell
    return None


def pace_note(table: Table) -> list[str]:
    """A cycle in a title block may be a target, a result or last season's, so it is only shown."""
    for cell, label, value in _parameters(table):
        if is_word(before_brackets(label), "pace") and re.match(r"[.,]?\d", value.text):
            where = table.sheet.location(cell).cell
            return [
                f"`{label}` in {where} is {value.text}. It is not used: give --cycle to set one."
            ]
    return []


def style_above(table: Table) -> list[syntax.Statement]:
    """The style, as the title of the line."""
    for _, label, value in _parameters(table):
        name = " ".join(value.text.split())
        is_label = name.endswith(":") or _kind_of(name) or heading(name).roles
        if is_word(label, "style") and name and not is_label:
            return [_statement(syntax.Title(name), table.sheet.location(value))]
    return []


def plan_above(table: Table) -> tuple[Plan, list[str]]:
    """The `demand` and the `efficiency` that the title block plans, and a note on its figures."""
    doubts: list[Finding] = []
    figures, plan, said = _figures(table, doubts), [], []
    target, hours = figures.get("hourly"), Fraction(1)
    if not target and "daily" in figures and "working_hours" in figures:
        target, hours = figures["daily"], figures["working_hours"].amount
    if target:
        period = syntax.Quantity(hours, "h", target.place)
        plan.append(_statement(syntax.Demand(target.amount, period), target.place))
        pace = f"{shown(target.amount)} per {'hour' if hours == 1 else f'{shown(hours)} h'}"
        said.append(f'a target of {pace} in {target.place.cell} (--demand "{pace}")')
    if efficiency := figures.get("efficiency"):
        plan.append(_statement(syntax.Efficiency(efficiency.amount), efficiency.place))
        percent, cell = f"{shown(efficiency.amount)}%", efficiency.place.cell
        said.append(f"a planned efficiency of {percent} in {cell} (--efficiency {percent})")
    if (crew := figures.get("operators")) and crew.amount.denominator == 1:
        said.append(f"{crew.amount} operators in {crew.place.cell} (--operators {crew.amount})")
    planned = in_words(["the target"] * bool(target) + ["the efficiency"] * bool(efficiency))
    offer = f"; --plan-from-sheet takes {planned}" if plan else ""
    note = f"The title block has {in_words(said)}. Each counts only if asked for{offer}."
    return Plan(tuple(plan), tuple(doubts)), [note] * bool(said)


def _statement(body: syntax.Setting, place: Location) -> syntax.Statement:
    return syntax.Statement(Source(place, body_text(body)), body)


def _figures(table: Table, doubts: list[Finding]) -> dict[str, _Figure]:
    """By kind. One that is no single number, or is stated twice with two values, is left out."""
    found: dict[str, dict[Fraction | None, Location]] = {}
    for cell, label, value in _parameters(table):
        if kind := _kind_of(label):
            if cell.row + 1 < table.header_row and not _is_figure(value):
                value = table.sheet.cell(cell.row + 1, cell.column)
            if _is_figure(value):
                place = table.sheet.location(value)
                found.setdefault(kind, {}).setdefault(_amount(table, value, kind), place)
    figures = {}
    for kind, places in found.items():
        (amount, place), *others = places.items()
        if amount and not others:
            figures[kind] = _Figure(amount, place)
        elif name := {"hourly": "target an hour", "efficiency": "efficiency"}.get(kind):
            message = f"The title block gives no clear {name}."
            hint = "Write one number, or give --demand and --efficiency and no --plan-from-sheet."
            doubts.append(error("ambiguous", message, hint, *places.values()))
    return figures


def _is_figure(cell: Cell) -> bool:
    return bool(re.match(r"[\W_]*\d", cell.text)) or isinstance(cell.value, Unreadable)


def _kind_of(label: str) -> str | None:
    """`Target/Hr @100%` has a word too many, and so is not the target."""
    if len(label) > 60:
        return None
    words = [word for word in words_of(label) if word not in keys_of("plan_fillers")]
    rest = [word for word in words if word not in keys_of("target")]
    periods = ("hourly", "daily") if rest != words else ()
    kinds = (*periods, "efficiency", *(() if periods else ("operators", "working_hours")))
    return next((kind for kind in kinds if "".join(rest) in keys_of(kind)), None)


def _amount(table: Table, cell: Cell, kind: str) -> Fraction | None:
    match = _FIGURE.fullmatch(cell.text)
    if not match or (match[2] == "%" and kind != "efficiency"):
        return None
    number = cell._replace(text=match[1])
    try:
        # Nobody plans 1.2 pieces, so `1.200` beside hundreds is not passed as a decimal.
        amount = Numbers(table.sheet, [number, Cell(0, 0, "100")]).number(number).amount
    except InputError:
        return None
    return as_percent(amount) if kind == "efficiency" and not match[2] else amount


def _parameters(table: Table) -> Iterator[tuple[Cell, str, Cell]]:
    """Each cell as a label, with the value after its colon or in the next cell."""
    for row, cells in table.sheet.rows.items():
        if row >= table.header_row:
            return
        listed = list(cells.values())[:50]
        for cell, beside in zip(listed, [*listed[1:], Cell(row, 0)], strict=True):
            label, _, value = re.sub("[=：]", ":", cell.text[:200]).partition(":")
            inside = cell._replace(text=value.strip())
            yield (
                cell,
                label.strip(),
                inside if inside.text else beside._replace(text=beside.text[:60]),
            )
