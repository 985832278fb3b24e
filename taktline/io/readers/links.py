"""Gathers the rules of a table, each with the cell that states it."""

from rulelang import limits
from rulelang.findings import Location, Source
from rulelang.text import syntax
from rulelang.text.printer import body_text
from taktline.io.readers.names import Ids
from taktline.io.readers.numbers import cell_fault
from taktline.io.readers.options import Remarks
from taktline.io.readers.references import References
from taktline.io.readers.sheets import Cell, Sheet


class Links:
    """The rules that a table has stated so far."""

    def __init__(self, ids: Ids, remarks: Remarks) -> None:
        self.ids, self.references = ids, References(ids)
        self.statements: list[syntax.Statement] = []
        self.collecting = remarks.collecting

    def add(self, condition: syntax.Expression, task: syntax.Expression, place: Location) -> None:
        """A plain list becomes `1, 2 -> 3`, and anything else `if … then 3`."""
        is_plain = plain_list(condition) is not None
        rule = (
            syntax.Chain((condition, task)) if is_plain else syntax.IfThen(condition, task, place)
        )
        self.state(rule, place)

    def state(self, rule: syntax.Rule, place: Location) -> None:
        if len(self.statements) >= limits.MAX_RULES:
            raise limits.too_many_rules(place)
        self.statements.append(syntax.Statement(Source(place, body_text(rule)), rule))

    def notes(self) -> list[str]:
        if not (ranges := self.references.ranges):
            return []
        more = f" and {len(ranges) - 1} more are" if ranges[1:] else " is"
        return [f"{ranges[0]}{more} read as a range of tasks."]

    def tasks_in(self, sheet: Sheet, cell: Cell) -> list[syntax.Name]:
        """The later tasks that a cell lists, among which there can be no alternatives."""
        listed = self.references.read(sheet, cell)
        names = plain_list(listed) if listed else []
        if names is None:
            message = "Alternatives cannot stand among the tasks that come later."
            hint = "Write them as the predecessors of the task that waits for either."
            raise cell_fault(sheet, cell, "syntax", message, hint)
        return names


def plain_list(expression: syntax.Expression) -> list[syntax.Name] | None:
    """The names, if the expression is nothing but names and `and`."""
    is_list = isinstance(expression, syntax.Group) and expression.connective == "and"
    items = syntax.children(expression) if is_list else (expression,)
    names = [item for item in items if isinstance(item, syntax.Name)]
    return names if len(names) == len(items) else None
