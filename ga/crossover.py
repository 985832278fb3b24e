"""What the two published algorithms share: order crossover, and a limit on their memory."""

import numpy as np

from rulelang.findings import refusal
from stationsearch.jit.kernel import Ints

MOST_GENES = 20_000_000
"""Of a whole population: 160 MB."""


def require_room(population: int, tasks: int) -> None:
    if population * tasks > MOST_GENES:
        message = f"A population of {population:,} is too large for a line of {tasks:,} tasks."
        raise refusal("limit", message, f"Give a population of at most {MOST_GENES // tasks:,}.")


def order_crossover(mothers: Ints, fathers: Ints, firsts: Ints, ends: Ints) -> Ints:
    """Row by row: the mother's tasks from `first` up to `end` stay in place, and the other tasks
    fill the other places from left to right, in the father's order."""
    places, rows = np.arange(mothers.shape[1]), np.arange(len(mothers))[:, None]
    place_stays = (firsts[:, None] <= places) & (places < ends[:, None])
    task_stays = np.empty_like(place_stays)
    task_stays[rows, mothers] = place_stays
    children = mothers.copy()
    children[~place_stays] = fathers[~task_stays[rows, fathers]]
    return children
