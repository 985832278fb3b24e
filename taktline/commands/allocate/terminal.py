"""An allocation on the terminal: who does what, its figures, and what is proved."""

from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from rulelang.constraints import MoveLimit
from rulelang.units import shown
from taktline.commands.allocate.figures import AllocationResult
from taktline.commands.allocate.view import AllocationView, AnyAllocation
from taktline.engine.result import ObjectiveResult
from taktline.engine.stopping import ending_in_words
from taktline.views.tables import Table, cell_text
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain, toned, took
from taktline.views.terminal.tables import grid, labelled


def print_allocation(screen: Console, answer: AnyAllocation) -> None:
    view = AllocationView(answer)
    print_opening(screen, answer.problem, answer.findings, answer.input_notes)
    if answer.allocation:
        screen.print(grid(_table(view), right=("Share", "Pieces/h", "Busy")))
        screen.print(labelled([*view.summary(), *_fewer_moves(answer)]))
        screen.print()
    if isinstance(view.answer, AllocationResult) and (ending := ending_in_words(view.answer)):
        screen.print(plain(ending), soft_wrap=True)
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
    ties = f"\nTies broken by {_standings(answer.tie_breakers)}." * bool(answer.tie_breakers)
    said = f": {_standings(answer.objectives)} {time}.{ties}"
    return toned(verdict.heading, verdict.tone) + plain(said)


def _standings(goals: Iterable[ObjectiveResult]) -> str:
    parts = []
    for goal in goals:
        standing = "proved" if goal.proved else f"bound {shown(goal.bound)}"
        parts.append(f"{goal.name} {shown(goal.value or 0)} ({standing})")
    return ", ".join(parts)


def _fewer_moves(answer: AnyAllocation) -> list[tuple[str, str]]:
    """Where the default order of objectives has spent moves freely."""
    if not isinstance(answer, AllocationResult) or not answer.moves:
        return []
    if answer.problem.stated_objectives or answer.problem.one(MoveLimit):
        return []
    text = '`--minimize moves` puts the fewest changes first; `--rule "moves 4"` limits them'
    return [("Fewer moves", text)]
