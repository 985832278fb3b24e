"""What the sweeps share: which range is swept, its values, and the status of them all."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from rulelang import limits
from rulelang.findings import in_words, refusal
from rulelang.units import shown
from stationsearch.run.clock import Clock
from taktline.engine.result import Status
from taktline.engine.solving import Progress

Values = str | int | range | tuple[int, int]
"""`"100..800"` or `(100, 800)`, both ends included; a `range`; or one value."""

# A published heuristic is shown as it is: no row gets a balance made for another.
PLAIN_HEURISTICS = ("rpw", "largest", "next-fit")
PUBLISHED_GAS = ("ga-classic", "ga-flexible")
PUBLISHED_METHODS = PLAIN_HEURISTICS + PUBLISHED_GAS

MOST_QUANTITIES = 20_000
MOST_LIMITS = 200

_RANGE = re.compile(r"\s*(\d{1,12})\s*(?:(?:\.\.|-)\s*(\d{1,12})\s*)?")
_EXAMPLES = {"demand": "100..800", "moves": "0..10", "operators": "18..26"}


def swept(given: Mapping[str, Values | None]) -> str:
    """The one that is a range, or else the first that is given. The others are settings."""
    named = [name for name, values in given.items() if values is not None]
    ranges = [name for name in named if _is_range(given[name])]
    if len(ranges) > 1:
        message = f"{in_words(f'--{name}' for name in ranges)} are each a range."
        raise refusal("bad-value", message, "Sweep one of them, and give the other one value.")
    if not named:
        hint = f"Give {in_words((f'--{name} {ends}' for name, ends in _EXAMPLES.items()), 'or')}."
        raise refusal("bad-value", "There is no range to sweep.", hint)
    return (ranges or named)[0]


def checked_values(name: str, given: Values | None, step: int = 1) -> range:
    ends = "..".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    what, most = ("quantities", MOST_QUANTITIES) if name == "demand" else (name, MOST_LIMITS)
    least = int(name != "moves")
    if isinstance(given, range):
        values = given
    elif match := _RANGE.fullmatch(ends):
        values = range(int(match[1]), int(match[2] or match[1]) + 1)
    else:
        values = range(0)
    if not values or values.start < least or values.step < 1:
        example = f"--{name} {_EXAMPLES[name]}"
        hint = f"Write whole numbers from {least} up, the smaller first, as in {example}."
        raise refusal("bad-value", f"`{ends}` is not a range of {what}.", hint)
    if not isinstance(step, int) or step < 1:
        raise refusal("bad-value", f"`step` cannot be {step!r}.", "Give a whole number from 1 up.")
    if values[::step][most:]:
        rows = what if name == "demand" else f"rows in a sweep over {what}"
        raise limits.past_limit(most, rows, "Narrow the range, or raise --step.")
    return values[::step]


def status_of_all(statuses: Sequence[Status]) -> Status:
    is_proved = set(statuses) <= {"optimal", "infeasible"}
    if {"optimal", "feasible"} & set(statuses):
        return "optimal" if is_proved else "feasible"
    return "infeasible" if is_proved else "unknown"


def _is_range(given: Values | None) -> bool:
    return isinstance(given, range | tuple | list) or bool(re.search(r"\d\s*(\.\.|-)", str(given)))


def gap_hint(gap: Fraction) -> str:
    """For rows that stopped on the gap."""
    return f"Each is within {shown(gap)}% of its bound. For a proof, leave out --gap."


def as_part_of(clock: Clock, standing: Progress, objective: str) -> Progress:
    """How the run for one value stands, on the clock of the whole sweep."""
    return replace(standing, seconds=clock.elapsed, objective=objective, last_improvement=None)
