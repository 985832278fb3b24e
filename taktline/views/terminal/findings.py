"""Findings in the manner of a compiler: the place, the line itself, the cause and the mend."""

from collections import Counter
from collections.abc import Iterable, Sequence

from rich.cells import cell_len
from rich.console import Console

from rulelang.findings import Finding, Location
from rulelang.problem import Problem
from taktline.views.terminal.screen import plain

_STYLES = {"error": "bold red", "warning": "bold yellow", "note": "bold cyan"}
_MOST_PLACES = 12
_MOST_OF_A_KIND = 20
_LONGEST_LINE = 160


def print_opening(
    screen: Console, problem: Problem, findings: Iterable[Finding], notes: Sequence[str] = ()
) -> None:
    """What stands above an answer: how the input was read, the findings, and the line's name."""
    print_notes(screen, notes or problem.input_notes)
    print_findings(screen, findings)
    screen.print(plain(problem.name or problem.syntax.file, "bold"), soft_wrap=True)


def print_notes(screen: Console, notes: Sequence[str]) -> None:
    for note in notes:
        screen.print(plain(note, "dim"), soft_wrap=True)
    if notes:
        screen.print()


def print_findings(screen: Console, findings: Iterable[Finding]) -> None:
    counts = Counter[tuple[str, str]]()
    for finding in findings:
        counts[finding.severity, finding.code] += 1
        if counts[finding.severity, finding.code] > _MOST_OF_A_KIND:
            continue
        style = _STYLES[finding.severity]
        heading = plain(f"{finding.severity}[{finding.code}]", style)
        screen.print(heading + plain(f": {finding.message}", "bold"), soft_wrap=True)
        for location in finding.locations[:_MOST_PLACES]:
            _print_place(screen, location, style)
        if (more := len(finding.locations) - _MOST_PLACES) > 0:
            screen.print(f"  and {more} more places, which --json lists")
        if finding.hint:
            screen.print(plain("  hint: ", "green") + plain(finding.hint), soft_wrap=True)
        screen.print()
    for (severity, code), count in counts.items():
        if count > _MOST_OF_A_KIND:
            rest = f": and {count - _MOST_OF_A_KIND:,} more, which --json lists."
            screen.print(plain(f"{severity}[{code}]", _STYLES[severity]) + plain(rest))
            screen.print()


def _print_place(screen: Console, location: Location, style: str) -> None:
    is_option = location.file.startswith("--")
    place = location.file if is_option else str(location)
    screen.print(plain("  --> ", "blue") + plain(place), soft_wrap=True)
    if not location.text:
        return
    start = 0 if location.cell else location.column - 1
    cut = max(0, start - _LONGEST_LINE // 2) if len(location.text) > _LONGEST_LINE else 0
    line = plain(location.text[cut : cut + _LONGEST_LINE])
    screen.print(plain("   | ", "blue") + line, soft_wrap=True)
    marked = line.plain[start - cut :][: location.width]
    if location.width and marked != line.plain.strip():
        marks = " " * cell_len(line.plain[: start - cut]) + "^" * max(1, cell_len(marked))
        screen.print(plain("   | ", "blue") + plain(marks, style), soft_wrap=True)
