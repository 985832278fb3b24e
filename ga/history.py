"""The best fitness of each generation, for the result."""

from stationsearch.run.incumbent import Incumbent

MOST_GENERATIONS_KEPT = 10_000


def record_generation(incumbent: Incumbent, fitness: float) -> None:
    """A longer run keeps its first generations, and its latest as the last entry."""
    history = incumbent.fitness_history
    if len(history) < MOST_GENERATIONS_KEPT:
        history.append(float(fitness))
    else:
        history[-1] = float(fitness)
