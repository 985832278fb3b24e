"""Several files on the terminal: each one's balance, and then all of them side by side."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.table import Table as RichTable

from taktline.commands.solve.many.answer import FileResult, ManyResults
from taktline.commands.solve.many.report import overview
from taktline.commands.solve.terminal import print_result
from taktline.views.tables import Cell, Table
from taktline.views.terminal.findings import print_findings
from taktline.views.terminal.screen import console, plain, took
from taktline.views.terminal.tables import grid
from taktline.views.text import counted

_STYLES = {"optimal": "", "feasible": "yellow", "unknown": "yellow"}
_COLUMN_WIDTH = 6
_MACHINE_WIDTH = 44


@contextmanager
def counting_files(total: int) -> Iterator[Callable[[FileResult], None]]:
    """Yields an `on_result` that shows on a terminal how many files are done."""
    finished: list[str] = []

    def standing() -> str:
        return f"{len(finished)} of {counted(total, 'model')} done  (Ctrl-C keeps them)"

    def count(entry: FileResult) -> None:
        finished.append(entry.file)
        status.update(standing())

    screen = console(stderr=True)
    screen.quiet = not screen.is_terminal
    with screen.status(standing()) as status:
        yield count


def print_many(screen: Console, many: ManyResults) -> None:
    for number, entry in enumerate(many.results, 1):
        screen.print(plain(f"File {number}: {entry.file}", "bold cyan"), soft_wrap=True)
        if entry.result:
            print_result(screen, entry.result)
            screen.print()
        else:
            print_findings(screen, entry.findings)
    screen.print("Side by side", style="bold cyan")
    screen.print(_figures(many))
    for table in _machines(many, screen.width):
        screen.print(table)
    balanced = sum(entry.status in ("optimal", "feasible") for entry in many.results)
    time = took(many.seconds, many.interrupted)
    screen.print(f"{balanced} of {counted(len(many.results), 'model')} balanced {time}.")


def _figures(many: ManyResults) -> RichTable:
    shown = ("File", "Operators", "Stations", "Cycle", "Unit", "Per hour", "Balance", "Status")
    short = {"Pieces an hour": "Per hour", "Balance efficiency": "Balance"}
    columns = overview(many).renamed(short).columns
    numbers = {"": range(1, len(many.results) + 1)}
    table = Table.of("Lines", {**numbers, **{h: columns[h] for h in shown if h in columns}})
    styles = {n: _STYLES.get(each.status, "red") for n, each in enumerate(many.results)}
    return grid(table, row_styles=styles, narrow=True)


def _machines(many: ManyResults, width: int) -> Iterator[RichTable]:
    """A column for each file that has machines, in as many tables as the width calls for."""
    counts = many.machines_by_file
    files = [n for n, entry in enumerate(many.results) if entry.result and entry.result.machines]
    per_table = max(1, (width - _MACHINE_WIDTH) // _COLUMN_WIDTH)
    for start in range(0, len(files), per_table):
        columns: dict[str, Iterable[Cell]] = {"Machines of model": counts}
        for index in files[start : start + per_table]:
            columns[str(index + 1)] = [needs[index] or None for needs in counts.values()]
        yield grid(Table.of("Machines", columns | {"Most": many.machines_needed.values()}))
