"""Tells where a balance was made for a layout that the rules do not state."""

from collections.abc import Mapping

from rulelang.findings import Finding, Location, Severity
from rulelang.problem import Problem
from rulelang.sides import LEFT, RIGHT
from taktline.io.balances.headings import BalanceTable, texts_below
from taktline.io.balances.sides import side_heading
from taktline.io.balances.stated import OtherLayout, leg_is_exit
from taktline.io.readers.side_column import side_in
from taktline.io.readers.vocabulary import key_of


def layout_of_table(problem: Problem, table: BalanceTable) -> OtherLayout | None:
    sheet = table.sheet
    for cell in () if problem.is_u_line else sheet.rows[table.header].values():
        if key_of(cell.text) == "leg" and any(map(leg_is_exit, texts_below(sheet, cell))):
            sign = f"The column `{cell.text}` puts tasks on the exit leg"
            return OtherLayout("U", sign, sheet.location(cell))
    head = None if problem.two_sided else side_heading(table)
    if head and {LEFT, RIGHT} & set(map(side_in, texts_below(sheet, head))):
        sign = f"The column `{head.text}` gives the tasks sides"
        return OtherLayout("two-sided", sign, sheet.location(head))
    return None


def layout_of_station(
    problem: Problem, station: Mapping[object, object], place: Location
) -> OtherLayout | None:
    if station.get("exit") and not problem.is_u_line:
        return OtherLayout("U", "This balance has tasks on the `exit` leg", place)
    if (station.get("left") or station.get("right")) and not problem.two_sided:
        return OtherLayout("two-sided", "This balance has a `left` and a `right`", place)
    return None


def layout_finding(other: OtherLayout, severity: Severity) -> Finding:
    kind = "a U-line" if other.layout == "U" else "two-sided"
    message = f"{other.sign}, but the line is not taken to be {kind}."
    hint = f"If it is, give --layout {other.layout}, or add `layout {other.layout}` to the rules."
    return Finding("other-layout", severity, message, hint, locations=(other.place,))
