"""Several models on the terminal: each one's balance, and then all of them side by side."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table

from rulelang.units import shown
from taktline.commands.solve.many.answer import FileResult, ManyResults
from taktline.commands.solve.terminal import print_result
from taktline.views.terminal.findings import print_findings
from taktline.views.terminal.screen import console, plain
from taktline.views.text import counted

_STYLES = {"optimal": "green", "feasible": "yellow", "unknown": "yellow"}
_COLUMN_WIDTH = 6
_MACHINE_WIDTH = 44


@contextmanager
def counting_models(total: int) -> Iterator[Callable[[FileResult], None]]:
    """Yields an `on_result` that shows on a terminal how many models are done."""
    finished: list[str] = []

    def standing() -> str:
        return f"{len(finished)} of {counted(total, 'model')} done  (Ctrl-C keeps them)"

    def count(model: FileResult) -> None:
        finished.append(model.file)
        status.update(standing())

    screen = console(stderr=True)
    screen.quiet = not screen.is_terminal
    with screen.status(standing()) as status:
        yield count


def print_many(screen: Console, many: ManyResults) -> None:
    for number, model in enumerate(many.results, 1):
        screen.print(plain(f"Model {number}: {model.file}", "bold cyan"), soft_wrap=True)
        if model.result:
            print_result(screen, model.result)
            screen.print()
        else:
            print_findings(screen, model.findings)
    screen.print("Side by side", style="bold cyan")
    screen.print(_figures(many))
    for table in _machines(many, screen.width):
        screen.print(table)
    balanced = sum(model.status in ("optimal", "feasible") for model in many.results)
    took = f"({many.seconds:.1f} s{', interrupted' * many.interrupted})"
    screen.print(f"{balanced} of {counted(len(many.results), 'model')} balanced {took}.")


def _figures(many: ManyResults) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column("", justify="right", no_wrap=True)
    table.add_column("Model", overflow="fold")
    for heading in ("Operators", "Stations", "Cycle", "Efficiency"):
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("Status", no_wrap=True)
    for number, model in enumerate(many.results, 1):
        figures = ["-"] * 4
        if (result := model.result) and result.stations:
            cycle = f"{shown(result.cycle or 0)} {result.unit or ''}".rstrip()
            efficiency = f"{result.efficiency:.1%}"
            figures = [str(result.operators), str(len(result.stations)), cycle, efficiency]
        status = plain(model.status, _STYLES.get(model.status, "red"))
        table.add_row(str(number), plain(model.file), *figures, status)
    return table


def _machines(many: ManyResults, width: int) -> Iterator[Table]:
    """A column for each model that has machines, in as many tables as the width calls for."""
    counts = many.machines_by_model
    models = [n for n, model in enumerate(many.results) if model.result and model.result.machines]
    per_table = max(1, (width - _MACHINE_WIDTH) // _COLUMN_WIDTH)
    for start in range(0, len(models), per_table):
        columns = models[start : start + per_table]
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
        table.add_column("Machines of model", overflow="fold")
        for heading in [*(str(index + 1) for index in columns), "Most"]:
            table.add_column(heading, justify="right", no_wrap=True)
        for kind, needs in counts.items():
            cells = (str(needs[index] or "-") for index in columns)
            table.add_row(plain(kind), *cells, str(max(needs)))
        yield table
