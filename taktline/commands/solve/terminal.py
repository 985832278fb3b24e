"""A result on the terminal: its balance, and what is proved."""

from rich.console import Console
from rich.text import Text

from rulelang.units import shown
from taktline.commands.solve.report import (
    fewer_machines,
    fewer_moves,
    goals_of,
    u_saving,
    verdict,
    view_of,
)
from taktline.engine.lines_alone import LinesAlone
from taktline.engine.result import Result
from taktline.engine.stopping import ending_in_words
from taktline.views.terminal.balance import print_changes, print_line
from taktline.views.terminal.findings import print_opening
from taktline.views.terminal.screen import plain, toned, took
from taktline.views.text import counted


def print_result(screen: Console, result: Result) -> None:
    print_opening(screen, result.problem, result.findings)
    if result.stations:
        saving = _saving(result.lines_alone) if result.lines_alone else []
        saving += [("Saving", u_saving(result))] * bool(result.straight_line)
        advice = ("", fewer_machines(result)), ("Many moves", fewer_moves(result))
        print_line(screen, view_of(result), [*(row for row in advice if row[1]), *saving])
    else:
        print_changes(screen, view_of(result))
    if ending := ending_in_words(result):
        screen.print(plain(ending), soft_wrap=True)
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
    outcome, time = verdict(result), took(result.seconds, result.interrupted, result.method)
    if not result.stations:
        proof = ": it is proved that no balance exists" * (result.status == "infeasible")
        return toned(f"{outcome.heading}{proof} {time}.", outcome.tone)
    parts = []
    for goal in goals_of(result):
        standing = "proved" if goal.proved else f"bound {shown(goal.bound)}"
        parts.append(f"{goal.name} {shown(goal.value or 0)} ({standing})")
    return toned(outcome.heading, outcome.tone) + plain(f": {', '.join(parts)} {time}.")
