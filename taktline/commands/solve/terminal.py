"""A result on the terminal: its balance, and what is proved."""

from rich.console import Console
from rich.text import Text

from rulelang.constraints import Preference
from rulelang.units import shown
from taktline.engine.lines_alone import LinesAlone
from taktline.engine.result import Result
from taktline.views.terminal.balance import print_line
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain
from taktline.views.text import counted


def print_result(screen: Console, result: Result) -> None:
    print_opening(screen, result.problem, result.findings)
    if result.stations:
        saving = _saving(result.lines_alone) if result.lines_alone else []
        print_line(screen, result.problem, result, saving)
    screen.print(_verdict(result), soft_wrap=True)


def _saving(alone: LinesAlone) -> list[tuple[str, str]]:
    each = ", ".join(f"{line.name} {line.operators}" for line in alone.lines)
    doubt = "" if alone.proved else "; fewer may do"
    saving = counted(alone.saving, "operator") if alone.saving > 0 else "none"
    if alone.saving < 0:
        saving += f": the lines alone need {-alone.saving} fewer"
    return [
        ("Lines alone", f"{counted(alone.operators, 'operator')} ({each}{doubt})"),
        ("Saving", saving),
    ]


def _verdict(result: Result) -> Text:
    took = f"({result.method}, {result.seconds:.1f} s{', interrupted' * result.interrupted})"
    if result.status == "infeasible":
        return plain(f"Infeasible: it is proved that no balance exists {took}.", "bold red")
    if result.status == "unknown":
        return plain(f"No balance found {took}.", "bold yellow")
    parts = []
    for goal in result.objectives:
        if goal.name == "preferences" and not result.problem.all(Preference):
            continue
        standing = "proved" if goal.proved else f"bound {shown(goal.bound)}"
        parts.append(f"{goal.name} {shown(goal.value or 0)} ({standing})")
    if result.status == "optimal":
        heading = plain("Optimal", "bold green")
    else:
        heading = plain("Valid, not proved optimal", "bold yellow")
    return heading + plain(f": {', '.join(parts)} {took}.")
