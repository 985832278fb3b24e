"""Method `ga-classic`: the genetic algorithm of Supciller (2010), sections 6.2 and 6.3."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from ga import PUBLISHED_SUPPORT
from ga.crossover import order_crossover, require_room
from ga.evaluator import Evaluator
from ga.history import record_generation
from ga.ordering import keep_precedence
from ga.penalties import VIOLATION_COST
from rulelang.constraints import Choice, OperatorLimit, Preference, StationLimit
from rulelang.findings import Finding
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.jit.kernel import Floats, Ints
from stationsearch.local_search.candidate import Candidate
from stationsearch.published import largest
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, cannot_honour, unsupported

METHOD = "ga-classic"

_SEEDED_FROM = 45
"""Lines of so many tasks start with one individual from the largest candidate rule."""
_GENES_PER_BATCH = 200_000
_MOST_CIRCLES_PER_GENERATION = 50


@dataclass(frozen=True, slots=True)
class Parameters:
    """The algorithm's parameters, with the published values."""

    population: int = 1000
    generations: int = 1000
    crossover_rate: float = 0.5
    mutation_rate: float = 0.25
    tournament: int = 8
    elites: int = 2

    @classmethod
    def of(cls, options: Options) -> "Parameters":
        given = {field.name: getattr(options, field.name) for field in fields(cls)}
        return cls(**{name: value for name, value in given.items() if value is not None})


def refusals(problem: Problem) -> list[Finding]:
    routes = (choice.source for choice in problem.all(Choice))
    preferences = (preference.source for preference in problem.all(Preference))
    limits = [] if problem.cycle_limit else [problem.one(StationLimit), problem.one(OperatorLimit)]
    return unsupported(METHOD, PUBLISHED_SUPPORT, problem) or [
        *cannot_honour(METHOD, routes, "Each of its individuals performs every task."),
        *cannot_honour(METHOD, preferences, "Its fitness has no term for preferences."),
        *cannot_honour(
            METHOD, (limit.source for limit in limits if limit), "It needs a cycle to cut an order."
        ),
    ]


def run(incumbent: Incumbent, options: Options) -> None:
    parameters = Parameters.of(options)
    require_room(parameters.population, len(incumbent.problem.tasks))
    algorithm = _Algorithm(incumbent, parameters, np.random.default_rng(options.seed))
    population = algorithm.first_population()
    fitness = algorithm.judged(population)
    for _ in range(parameters.generations):
        if fitness.min() == 0 or incumbent.is_over:
            return
        population = algorithm.next_generation(population, fitness)
        fitness = algorithm.judged(population)


class _Algorithm:
    """The steps of one run, on populations that have a row for each order."""

    def __init__(
        self, incumbent: Incumbent, parameters: Parameters, chance: np.random.Generator
    ) -> None:
        self._incumbent = incumbent
        self._parameters = parameters
        self._chance = chance
        self._tasks = len(incumbent.problem.tasks)
        self._evaluator = Evaluator(incumbent.problem).another(halt=incumbent.halt)
        self._offered = np.inf

    def first_population(self) -> Ints:
        population = np.tile(np.arange(self._tasks), (self._parameters.population, 1))
        for rows in self._batches():
            self._chance.permuted(population[rows], axis=1, out=population[rows])
        if self._tasks >= _SEEDED_FROM:
            problem = replace(self._incumbent.problem, objectives=(Objective.OPERATORS,))
            scratch = Incumbent(problem, self._incumbent.clock)
            largest.run(scratch, Options())
            if scratch.best:
                population[0] = scratch.best.balance.order
        return population

    def judged(self, population: Ints) -> Floats:
        """Each individual's fitness. The fittest is offered, if its stations can be worked."""
        fitness: Floats = self._evaluator.scores(population, by_stations=True)["fitness"].copy()
        for _ in range(_MOST_CIRCLES_PER_GENERATION):
            leader = population[fitness.argmin()].copy()
            if fitness.min() >= self._offered or self._is_sound(leader):
                break
            fitness[(population == leader).all(axis=1)] += VIOLATION_COST
            if self._incumbent.is_over:
                break
        record_generation(self._incumbent, fitness.min())
        return fitness

    def next_generation(self, population: Ints, fitness: Floats) -> Ints:
        ranking = np.argsort(fitness, kind="stable")
        children = population.copy()
        for rows in self._batches():
            pairs = (len(children[rows]) + 1) // 2
            mothers, fathers = (population[ranking[self._winners(pairs)]] for _ in range(2))
            children[rows] = self._mutated(self._crossed(mothers, fathers))[: len(children[rows])]
        children[: self._parameters.elites] = population[ranking[0]]
        return children

    def _is_sound(self, order: Ints) -> bool:
        """False if it breaks no rule by station numbers, and yet no operator could work it."""
        evaluator = self._evaluator
        score = evaluator.scores(order[None], by_stations=True)[0]
        if score["violations"]:
            return True
        if line := self._workable(evaluator.laid_out(order, score["stations"])):
            self._offered = score["fitness"]
            self._incumbent.offer(line.balance(), METHOD)
        return line is not None

    def _workable(self, line: Candidate) -> Candidate | None:
        """The same stations, each with its tasks in an order that keeps the rules."""
        evaluator, order = self._evaluator, np.empty_like(line.order)
        keep_precedence(evaluator.rules, evaluator.space, line.order, order)
        station_of = line.stations[np.argsort(line.order)]
        rearranged = line._replace(order=order)
        is_same_cut = np.array_equal(station_of[order], line.stations)
        return rearranged if is_same_cut and not evaluator.score(rearranged)["violations"] else None

    def _winners(self, count: int) -> Ints:
        """The ranks that win so many tournaments: each is the least of that many random ranks."""
        least = 1 - self._chance.random(count) ** (1 / self._parameters.tournament)
        size = self._parameters.population
        winners: Ints = np.minimum(least * size, size - 1).astype(np.int64)
        return winners

    def _crossed(self, mothers: Ints, fathers: Ints) -> Ints:
        """Two children for each pair: copies, or by two-point order crossover."""
        crosses = np.flatnonzero(
            self._chance.random(len(mothers)) < self._parameters.crossover_rate
        )
        firsts, ends = np.sort(self._chance.integers(self._tasks + 1, size=(2, len(crosses))), 0)
        these, those = mothers[crosses], fathers[crosses]
        mothers[crosses] = order_crossover(these, those, firsts, ends)
        fathers[crosses] = order_crossover(those, these, firsts, ends)
        return np.concatenate([mothers, fathers])

    def _mutated(self, children: Ints) -> Ints:
        """Reciprocal exchange: two tasks swap their places."""
        rows = np.flatnonzero(self._chance.random(len(children)) < self._parameters.mutation_rate)
        here, there = self._chance.integers(self._tasks, size=(2, len(rows)))
        children[rows, here], children[rows, there] = children[rows, there], children[rows, here]
        return children

    def _batches(self) -> Iterator[slice]:
        """The rows of a population, a few at a time, until the run is over."""
        size = max(2, _GENES_PER_BATCH // self._tasks)
        for first in range(0, self._parameters.population, size):
            if not self._incumbent.is_over:
                yield slice(first, first + size)
