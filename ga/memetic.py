"""Method `ga`: a memetic algorithm for the whole language and every objective.

The goal becomes an `Aim`, such as one station fewer than the best balance has. Each child is an
order of work that keeps precedence, cut into the stations that the aim allows and then annealed.
The lower its penalty against the aim, the fitter it is.
"""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ga import SUPPORT
from ga.breeding import Breeder
from ga.decoding import Decoder
from ga.evaluator import Evaluator
from ga.history import record_generation
from ga.penalties import VIOLATION_COST
from rulelang.figures import Figures, in_user_terms
from rulelang.findings import Finding
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.sorted_rules import SortedRules
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.jit.kernel import Ints, Record
from stationsearch.local_search.aims import aim_for, most_stations
from stationsearch.local_search.candidate import Candidate
from stationsearch.local_search.resizing import Resizer, held_back
from stationsearch.local_search.search import WORK_PER_SECOND, LocalSearch, Run
from stationsearch.run.incumbent import Goal, Incumbent
from stationsearch.run.method import Options, unsupported
from stationsearch.todays_line import todays_line

METHOD = "ga"

_SLICE_WORK = 2_000_000
"""The most work between two pauses of the annealing: about 10 ms."""
_LEAST_COOLING_STEPS = 12
_PYTHON_WORK = 100_000
"""What the steps of one child outside the kernels are counted as."""

_FIRST_WORK_PER_TASK = 3_000
# A population is given up when its annealing has grown to this much work for each pair of tasks.
_FIRST_PATIENCE = 200
_SMALL_LINE = 30
"""Smaller lines count as this size, or their founders would never get to breed."""
_MOST_WORK_PER_TASK = 500_000
_GROWTH = 1.4
_FIRST_STRIDE = 0.5

Steps = Iterator[None]
"""Work that pauses at each `yield`."""


def refusals(problem: Problem) -> list[Finding]:
    return unsupported(METHOD, SUPPORT, problem)


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, METHOD)
    if incumbent.is_over:
        return
    evaluator = Evaluator(incumbent.problem)

    def evolve(island: int) -> None:
        try:
            evolution = Evolution(incumbent, options, island, evaluator, keeps_history=not island)
            while not incumbent.is_over and not evolution.is_finished:
                evolution.advance(0.05)
        except BaseException:
            incumbent.stop()
            raise

    with ThreadPoolExecutor(options.workers, "taktline-island") as islands:
        list(islands.map(evolve, range(options.workers)))


class Individual(NamedTuple):
    """A member of the population."""

    line: Candidate
    fitness: tuple[float, ...]
    """Its penalty, and then its objectives."""


class Evolution:
    """One island. Islands, and other methods, meet in the incumbent's best balance."""

    def __init__(
        self,
        incumbent: Incumbent,
        options: Options,
        island: int = 0,
        evaluator: Evaluator | None = None,
        keeps_history: bool = False,
    ) -> None:
        self.is_finished = False
        """Whether it has had all its `generations`."""
        self._incumbent = incumbent
        self._problem = problem = incumbent.problem
        self._keeps_history = keeps_history
        self._most_stations = most_stations(problem)
        evaluator = (evaluator or Evaluator(problem)).another(self._most_stations, incumbent.halt)
        self._chance = np.random.default_rng([options.seed, island])
        self._evaluator, self._work = evaluator, evaluator.space.work
        self._search = LocalSearch(evaluator.rules, evaluator.space, self._chance)
        self._decoder = Decoder(evaluator, self._chance, self._search.mean_weight)
        self._windows = SortedRules(problem).windows
        self._today = todays_line(problem)
        self._breeder = Breeder(problem, evaluator.rules, self._chance)
        self._resizer = Resizer(self._search, self._chance, self._decoder.cut_to_fit)
        self._options = _with_defaults(options, len(problem.tasks))

        self._population: list[Individual] = []
        self._best: Figures | None = None
        self._best_line: Candidate | None = None
        self._best_values: tuple[float, ...] = (np.inf,)
        self._fewest_violations = np.inf
        self._goal: Goal | None = None
        self._stride = _FIRST_STRIDE
        self._is_aim_stale = True
        self._aim = aim_for(problem, incumbent.goal(), self._most_stations, self._stride)
        self._work_per_task: float = _FIRST_WORK_PER_TASK
        self._patience: float = _FIRST_PATIENCE
        self._steps = self._generations()
        self._until = 0

    def advance(self, effort: float) -> None:
        """Go on for about so many seconds' work. How a run is sliced does not change its course."""
        self._until += max(1, int(effort * WORK_PER_SECOND))
        while self._work[0] < self._until and not self._incumbent.is_over:
            if next(self._steps, StopIteration) is StopIteration:
                self.is_finished = True
                return

    # ---- The algorithm

    def _generations(self) -> Steps:
        size, elites = self._options.population or 1, self._options.elites
        for generation in count(1):
            best_before = self._best
            children: list[Individual] = []
            for _ in range(size):
                while self._has_new_goal():
                    children.clear()
                    yield from self._take_in_best()
                    yield
                line = self._offspring() if len(self._population) >= size else self._founder()
                yield
                child = yield from self._improved(line)
                (children if len(self._population) >= size else self._population).append(child)
            if children:
                others = sorted(self._population, key=_fitness)
                newcomers = _distinct(sorted(others[:elites] + children, key=_fitness))
                self._population = (newcomers + others[elites:])[:size]
            if self._best is best_before:
                self._try_harder()
            if self._keeps_history:
                record_generation(self._incumbent, self._best_fitness())
            if generation == self._options.generations:
                return

    def _founder(self) -> Candidate:
        if self._today and self._chance.random() < 0.5:
            return Candidate.of(self._today)
        decoder = self._decoder
        performed = decoder.in_precedence(self._breeder.tasks_to_perform())
        order = decoder.in_precedence(self._breeder.fresh(performed))
        line = self._decoded(order)
        if self._best is None and self._chance.random() < 0.5:
            line = held_back(line, self._windows, self._most_stations)
        return line

    def _offspring(self) -> Candidate:
        chance, options = self._chance, self._options
        if chance.random() < 0.1:
            return self._founder()
        if self._best_line is not None and chance.random() < 0.1:
            return self._best_line  # Another try: it may have been fitted badly, or died out.
        mother = self._selected()
        priorities = mother.order
        if chance.random() < (options.crossover_rate or 0):
            priorities = self._breeder.crossed(mother, self._selected())
        if is_mutant := chance.random() < (options.mutation_rate or 0):
            priorities = self._breeder.mutated(priorities)
        order = self._decoder.in_precedence(priorities)
        if chance.random() < 0.5:
            return self._decoded(order)
        line = mother._replace(order=order)
        return self._resizer.merged_at_random(line) if is_mutant else line

    def _selected(self) -> Candidate:
        size = min(self._options.tournament or 1, 4 * len(self._population))
        rivals = self._chance.integers(len(self._population), size=size)
        return min((self._population[int(rival)] for rival in rivals), key=_fitness).line

    def _decoded(self, order: Ints) -> Candidate:
        decoder, aim = self._decoder, self._aim
        if aim.has_cycle:
            line = decoder.cut(decoder.filled(order, aim, self._work_per_task), aim)
        else:
            line = self._evaluator.next_fit(order)
        self._offer(line)
        return line

    def _improved(self, line: Candidate) -> Generator[None, None, Individual]:
        decoder, aim, chance = self._decoder, self._aim, self._chance
        work = int(self._work_per_task * len(self._problem.tasks))
        if self._can_pack() and chance.random() < 0.3:
            line = yield from self._packed(line, work)
            work //= 4
        hot = 10 ** chance.uniform(-2.2, -0.5)
        line = self._resizer.fitted(line, aim)
        if aim.objective == Objective.SMOOTHNESS:
            self._offer(line)  # The annealing only approximates it, and may walk away from this.
        line, penalty = yield from _cooled(self._search.annealing(line, aim), work, hot, hot / 5)
        score = self._offer(line)
        self._offer(decoder.cut(line.order, aim))
        if (trimmed := self._resizer.trimmed(line, aim)) is not line:
            self._offer(trimmed)
        return Individual(line, (round(penalty, 9), *self._values(score)))

    def _can_pack(self) -> bool:
        return bool(
            self._aim.has_cycle and self._aim.objective and self._aim.objective.is_line_size
        )

    def _packed(self, line: Candidate, work: int) -> Generator[None, None, Candidate]:
        """Gather idle time with no cap on stations: this can save many of them in one go."""
        most = self._most_stations
        aim = replace(self._aim, stations=most, operators=most * self._problem.largest_crew)
        line = self._decoder.cut(line.order, aim)
        line, _ = yield from _cooled(self._search.gathering(line, aim), work, 0.2, 0.008)
        line = self._decoder.cut(line.order, aim)
        self._offer(line)
        return line

    # ---- Keeping up with the incumbent

    def _has_new_goal(self) -> bool:
        goal, known = self._incumbent.goal(), self._goal
        is_same = known is not None and replace(goal, bound=known.bound) == known
        return self._is_aim_stale or not is_same or self._incumbent.best is not self._best

    def _take_in_best(self) -> Steps:
        """Aim anew, judge the population by that aim, and let the best balance try for it."""
        goal = self._incumbent.goal()
        if self._goal is None or goal.settled != self._goal.settled or self._goal.value is None:
            self._stride, self._work_per_task = _FIRST_STRIDE, _FIRST_WORK_PER_TASK
        self._goal, self._best, self._is_aim_stale = goal, self._incumbent.best, False
        self._aim = aim_for(self._problem, goal, self._most_stations, self._stride)
        if self._best is None:
            return
        line = Candidate.of(self._best.balance)
        if len(line.crews) > self._most_stations:
            line = self._decoder.cut(line.order, self._aim)
        self._best_values = self._values(
            dict(zip(self._problem.objectives, self._best.score, strict=True))
        )
        self._best_line = line
        improved = yield from self._improved(line)
        if not self._has_new_goal():
            others = []
            for other in self._population[: (self._options.population or 1) - 1]:
                others.append(self._judged(other.line))
                yield
            self._population = sorted([improved, *others], key=_fitness)

    def _judged(self, line: Candidate) -> Individual:
        line = self._resizer.fitted(line, self._aim)
        values = self._values(self._evaluator.score(line))
        self._work[0] += _PYTHON_WORK
        return Individual(
            line, (round(self._search.annealing(line, self._aim).penalty, 9), *values)
        )

    def _try_harder(self) -> None:
        """After a generation with no gain: anneal for longer, and ask for less."""
        self._work_per_task *= _GROWTH
        most = min(self._patience * max(len(self._problem.tasks), _SMALL_LINE), _MOST_WORK_PER_TASK)
        if self._work_per_task > most:
            self._work_per_task = _FIRST_WORK_PER_TASK
            self._patience *= 1.05
            self._population.clear()
        if self._aim.objective == Objective.CYCLE and self._goal is not None:
            self._stride /= 4
            aim = aim_for(self._problem, self._goal, self._most_stations, self._stride)
            self._is_aim_stale = not np.array_equal(aim.room, self._aim.room)

    def _offer(self, line: Candidate) -> Record:
        score = self._evaluator.score(line)
        self._work[0] += _PYTHON_WORK
        self._fewest_violations = min(self._fewest_violations, score["violations"])
        if not score["violations"] and self._values(score) < self._best_values:
            self._best_values = self._values(score)
            self._incumbent.offer(line.balance(), METHOD)
            self._work[0] += 1000 * len(line.order)
        return score

    def _values(self, score: Record) -> tuple[float, ...]:
        """The objectives in order. Equal smoothness must not differ by a rounding error."""
        return tuple(
            float(f"{float(score[name]):.12g}" if name.time_power == 2 else score[name])
            for name in self._problem.objectives
        )

    def _best_fitness(self) -> float:
        """The first objective so far; until a balance is valid, the published penalty."""
        if (best := self._incumbent.best) is None:
            return float(VIOLATION_COST * self._fewest_violations)
        return in_user_terms(self._problem, self._problem.objectives[0], best.score[0])


def _cooled(
    run: Run, work: int, hot: float, cold: float
) -> Generator[None, None, tuple[Candidate, float]]:
    """The best line on the way from one temperature to the other, and its penalty."""
    steps = max(_LEAST_COOLING_STEPS, work // _SLICE_WORK)
    for step in range(steps):
        if run.advance(hot * (cold / hot) ** (step / (steps - 1)), work // steps):
            break
        yield
    return run.best, run.penalty


def _with_defaults(options: Options, tasks: int) -> Options:
    defaults: dict[str, Any] = {
        "population": max(2, min(10, 1000 // tasks)),
        "crossover_rate": 0.8,
        "mutation_rate": 0.3,
        "tournament": 2,
        "elites": 2,
    }
    return replace(options, **{k: v for k, v in defaults.items() if getattr(options, k) is None})


def _fitness(individual: Individual) -> tuple[float, ...]:
    return individual.fitness


def _distinct(individuals: list[Individual]) -> list[Individual]:
    """One of each assignment of tasks to stations."""
    kept: dict[bytes, Individual] = {}
    for individual in individuals:
        order, stations, _ = individual.line
        kept.setdefault(stations[np.argsort(order)].tobytes(), individual)
    return list(kept.values())
