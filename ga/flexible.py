"""Method `ga-flexible`: the genetic algorithm of Gürsoy (2015), section 2.3.

The chain, the precedence path with the most tasks, keeps its order. Every other task is flexible:
it moves between the tasks that bound it. An order's fitness is the operators that next fit needs.
"""

from bisect import insort
from itertools import count
from typing import NamedTuple

import numpy as np

from ga import PUBLISHED_SUPPORT
from ga.crossover import order_crossover, require_room
from ga.evaluator import Evaluator
from ga.history import record_generation
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.findings import Finding
from rulelang.graph import topological_order
from rulelang.problem import Problem
from stationsearch.jit.kernel import Ints
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, cannot_honour, unsupported

METHOD = "ga-flexible"

_CROSSOVER_RATE = 0.9
_MUTATION_RATE = 0.1
_LARGEST_DEFAULT_POPULATION = 500


def refusals(problem: Problem) -> list[Finding]:
    others = (rule.source for _, rule in problem.primitives if not _is_honoured(rule))
    limits = (problem.one(kinds.StationLimit), problem.one(kinds.OperatorLimit))
    uncut = (limit.source for limit in limits if limit and problem.cycle_limit is None)
    return unsupported(METHOD, PUBLISHED_SUPPORT, problem) or [
        *cannot_honour(METHOD, others, "It only moves tasks between fixed bounds."),
        *cannot_honour(METHOD, uncut, "It needs a cycle to cut an order."),
    ]


def _is_honoured(rule: kinds.Primitive) -> bool:
    if isinstance(rule, kinds.Precedence):
        return all(isinstance(part, logic.Finished) for part in logic.conjuncts(rule.condition))
    return not isinstance(rule, kinds.Choice | kinds.TimeRule | kinds.Placement | kinds.Preference)


def run(incumbent: Incumbent, options: Options) -> None:
    tasks = len(incumbent.problem.tasks)
    size = options.population or min(tasks, _LARGEST_DEFAULT_POPULATION)
    require_room(size, tasks)
    bounds = TaskBounds(incumbent.problem)
    if len(bounds.sorted) < tasks:
        return
    pool = _Pool(incumbent, bounds, size, np.random.default_rng(options.seed))
    crossovers = _times(size, options.crossover_rate, _CROSSOVER_RATE)
    mutations = _times(size, options.mutation_rate, _MUTATION_RATE)
    steps, repeats = [pool.create] * size, 0
    for generation in count():
        before = pool.best_fitness
        for step in steps:
            step()
            if incumbent.is_over:
                break
        record_generation(incumbent, pool.best_fitness)
        repeats = repeats + 1 if pool.best_fitness == before else 0
        if repeats >= tasks or generation == options.generations or incumbent.is_over:
            return
        steps = [pool.cross] * crossovers + [pool.mutate] * mutations


def _times(size: int, rate: float | None, published: float) -> int:
    """How often an operator runs in a generation: at least once, unless its rate is zero."""
    return 0 if rate == 0 else max(1, round(size * (rate or published)))


class TaskBounds:
    """The chain, and what holds each flexible task in."""

    def __init__(self, problem: Problem) -> None:
        self.earlier: dict[int, list[int]] = {task: [] for task in range(len(problem.tasks))}
        self.later: dict[int, list[int]] = {task: [] for task in self.earlier}
        for rule in problem.all(kinds.Precedence):
            for task in logic.tasks_in(rule.condition):
                self.earlier[rule.task].append(task)
                self.later[task].append(rule.task)
        self.sorted = topological_order(
            self.earlier, ((a, b) for a in self.later for b in self.later[a])
        )
        """It lacks the tasks on or after a circle, and then nothing else here is of use."""

        to_end = dict.fromkeys(self.earlier, 1)
        for task in reversed(self.sorted):
            to_end[task] += max(map(to_end.__getitem__, self.later[task]), default=0)
        self.chain: dict[int, int] = {}
        """Each of its tasks with its place in it, counted from 1."""
        candidates = list(self.earlier) if len(self.sorted) == len(self.earlier) else []
        while candidates:
            task = max(candidates, key=to_end.__getitem__)
            self.chain[task], candidates = len(self.chain) + 1, self.later[task]
        self.flexible = [task for task in self.sorted if self.chain and task not in self.chain]

        self._end = dict(self.chain)
        for task in reversed(self.flexible):
            ends = map(self._end.__getitem__, self.later[task])
            self._end[task] = min(ends, default=len(self.chain) + 1)

    def random_order(self, chance: np.random.Generator) -> Ints:
        places: dict[int, float] = dict(self.chain)
        for task, share in zip(self.flexible, chance.random(len(self.flexible)), strict=True):
            start = max(map(places.__getitem__, self.earlier[task]), default=0)
            places[task] = min(start + share * (self._end[task] - start), self._end[task])
        return np.array(sorted(self.sorted, key=places.__getitem__), np.int64)

    def with_one_moved(self, order: Ints, chance: np.random.Generator) -> Ints:
        task = self.flexible[chance.integers(len(self.flexible))]
        others = order[order != task]
        first = np.flatnonzero(np.isin(others, self.earlier[task])).max(initial=-1) + 1
        last = np.flatnonzero(np.isin(others, self.later[task])).min(initial=len(others))
        return np.insert(others, chance.integers(first, last + 1), task)


class _Individual(NamedTuple):
    """An order of work, with the operators that it needs."""

    fitness: int
    age: int
    """Lower for later ones, so that a newcomer goes before its equals."""
    order: Ints


class _Pool:
    """The population, fittest first."""

    def __init__(
        self, incumbent: Incumbent, bounds: TaskBounds, size: int, chance: np.random.Generator
    ) -> None:
        self._incumbent = incumbent
        self._size = size
        self._chance = chance
        self._bounds = bounds
        self._evaluator = Evaluator(incumbent.problem)
        self._individuals: list[_Individual] = []
        self._ages = count(0, -1)
        self._offered: tuple[float, ...] = (np.inf,)

    @property
    def best_fitness(self) -> float:
        return self._individuals[0].fitness if self._individuals else np.inf

    def create(self) -> None:
        self._insert(self._bounds.random_order(self._chance))

    def cross(self) -> None:
        """One-point order crossover, under which both children keep the bounds."""
        parents = np.array([self._by_roulette(), self._by_roulette()])
        ends = np.full(2, self._chance.integers(parents.shape[1] + 1))
        for child in order_crossover(parents, parents[::-1], np.zeros_like(ends), ends):
            self._insert(child)

    def mutate(self) -> None:
        if self._bounds.flexible:
            self._insert(self._bounds.with_one_moved(self._by_roulette(), self._chance))

    def _by_roulette(self) -> Ints:
        """With a chance in inverse proportion to the operators."""
        while True:
            individual = self._individuals[self._chance.integers(len(self._individuals))]
            if self._chance.random() * individual.fitness <= self.best_fitness:
                return individual.order

    def _insert(self, order: Ints) -> None:
        score = self._evaluator.scores(order[None])[0]
        insort(self._individuals, _Individual(int(score["operators"]), next(self._ages), order))
        del self._individuals[self._size :]
        values = tuple(float(score[name]) for name in self._incumbent.problem.objectives)
        if not score["violations"] and values < self._offered:
            self._offered = values
            line = self._evaluator.laid_out(order, score["stations"])
            self._incumbent.offer(line.balance(), METHOD)
