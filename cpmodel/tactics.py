"""The ways of putting a whole line to CP-SAT, and how they share an amount of effort.

No one form wins. Cumulative constraints find balances soonest, booleans prove the most, and
the linear relaxation is slow but now and then gives a bound that neither reaches.
"""

from math import inf
from typing import NamedTuple

from cpmodel.style import Style

# In pairs of a task and a station.
_SMALL_MODEL = 600
_LARGE_MODEL = 40_000
# Less would not get through the first relaxation.
_LEAST_EFFORT_TO_RELAX = 0.8


class Tactic(NamedTuple):
    style: Style
    effort: float
    relaxes: bool = False


def tactics(pairs: int, effort: float) -> list[Tactic]:
    """What to try in turn. The pairs are the line's tasks times its stations."""
    cumulative, booleans = Style(most_booleans=0), Style(most_booleans=inf)
    if pairs > _LARGE_MODEL:
        return [Tactic(cumulative, effort)]
    if pairs <= _SMALL_MODEL:
        first = [Tactic(booleans, effort)]
    else:
        first = [Tactic(cumulative, effort * 0.4), Tactic(booleans, effort * 0.6)]
    if effort < _LEAST_EFFORT_TO_RELAX:
        return first
    shortened = [Tactic(style, share * 0.75) for style, share, _ in first]
    return [*shortened, Tactic(booleans, effort * 0.25, relaxes=True)]
