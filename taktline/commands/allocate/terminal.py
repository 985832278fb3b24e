"""An allocation on the terminal: who does what, its figures, and what is proved."""

from rich.console import Console
from rich.text import Text

from rulelang.units import shown
from taktline.commands.allocate.figures import AllocationResult
from taktline.commands.allocate.view import AllocationView, AnyAllocation
from taktline.views.tables import Table, cell_text
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain, toned, took
from taktline.views.terminal.tables import grid, labelled


def print_allocation(screen: Console, answer: AnyAllocation) -> None:
    view = AllocationView(answer)
    print_opening(screen, answer.problem, answer.findings, answer.input_notes)
    if answer.allocation:
        screen.print(grid(_table(view), right=("Share", "Pieces/h", "Busy")))
        screen.print(labelled(view.summary()))
        screen.print()
    screen.print(_verdict(view), soft_wrap=True)


def _table(view: AllocationView) -> Table:
    rows = [
        (
            card.operator if duty is card.duties[0] else "",
            f"{duty.task.name} {duty.task.description}".strip() + " (new)" * duty.assignment.is_new,
            duty.machine,
            f"{duty.assignment.share:.0%}",
            "" if (pieces := duty.assignment.pieces_per_hour) is None else cell_text(pieces, 1),
            f"{card.busy:.0%}" if duty is card.duties[0] and card.busy is not None else "",
        )
        for card in view.cards
        for duty in card.duties
    ]
    headings = "Operator", "Operation", "Machine", "Share", "Pieces/h", "Busy"
    return Table("", headings, rows).without_empty_columns()


def _verdict(view: AllocationView) -> Text:
    answer, verdict = view.answer, view.verdict
    if not isinstance(answer, AllocationResult):
        return toned(str(verdict), verdict.tone)
    time = took(answer.seconds, answer.interrupted)
    if not answer.allocation:
        return toned(f"{verdict} {time}", verdict.tone)
    parts = []
    for goal in answer.objectives:
        standing = "proved" if goal.proved else f"bound {shown(goal.bound)}"
        parts.append(f"{goal.name} {shown(goal.value or 0)} ({standing})")
    return toned(verdict.heading, verdict.tone) + plain(f": {', '.join(parts)} {time}.")
