"""The searchers that lower a cost which adds up over the stations."""

from collections.abc import Generator, Iterator
from itertools import count, islice
from math import inf

import numpy as np

from rulelang.balance import Balance, Station
from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.verifier import is_valid
from stationsearch.context import SearchContext
from stationsearch.run.incumbent import Goal, Settled
from stationsearch.run.portfolio import Searcher
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp, compiles, tiny_run
from stationsearch.station_costs import SUPPORT, suits
from stationsearch.station_costs.beam import advance_beam, bound_from_both_ends, fill
from stationsearch.station_costs.bonuses import Bonuses
from stationsearch.station_costs.goals import CostGoal
from stationsearch.station_costs.prices import LineSize, TaskPrices
from stationsearch.station_costs.program import PartitionProgram, price_stations

_SECONDS_TO_SET_UP = 3e-5  # For each task.
_SECONDS_BETWEEN_LOOKS = 1.0
"""What the program books for a look at whether the best balance needs new prices."""
_FIRST_WIDTH = 32
_TASKS_FOR_FIRST_WIDTH = 120
"""A longer line starts narrower."""
_WIDTH_GROWTH = 1.2
_TASKS_A_WINDOW = (30, 100)
_WINDOW_WIDTH = 100
_WORTH_BISECTING = 0.002
"""A range of cycles, as a part of the longest."""

Priced = dict[Settled, tuple[CostGoal, TaskPrices]]
"""For each goal, prices that are valid at the cycle of its `CostGoal`, and at any shorter one."""


def cost_searchers(context: SearchContext, seeds: range) -> list[Searcher]:
    """Those that suit the size of the line. They hand prices to each other."""
    priced: Priced = {}
    problem, searchers = context.problem, list[Searcher]()
    size = len(problem.tasks)
    if size <= TUNING.most_tasks_for_cost_program[problem.largest_crew > 1]:
        searchers += [_CostProgram(context, seeds[0], priced)]
        searchers += [_ProvingBeam(context, seeds[0], priced)] * (size <= TUNING.large_line)
        searchers += [_CostBeam(context, seed, priced) for seed in seeds]
    if size > TUNING.small_line:
        searchers += [_CostWindows(context, seed, priced) for seed in seeds]
    return searchers


@compiles(price_stations, advance_beam)
def warm_up_costs() -> None:
    incumbent = tiny_run("task C 1 machine M\ntask D 1 machine M\nminimize machines")
    incumbent.offer(Balance.of([task] for task in range(4)), "warm-up")
    goal = incumbent.goal()
    for searcher in cost_searchers(SearchContext(incumbent), range(1)):
        list(islice(searcher.slices(goal), 20))


class _CostSearcher:
    """What the searchers of this package have in common."""

    support = SUPPORT
    title = ""

    def __init__(self, context: SearchContext, seed: int, priced: Priced) -> None:
        self.name = f"cost {self.title} {seed}"
        self._context, self._incumbent, self._priced = context, context.incumbent, priced
        self._chance = np.random.default_rng([seed, len(self.title)])
        self._rejections = 0

    def warm_ups(self, goal: Goal) -> list[WarmUp]:
        return [warm_up_costs]

    def _share(self, goal: Goal, shares: tuple[float, float]) -> float:
        if not suits(self._context.problem, goal):
            return 0
        rejections = min(TUNING.most_beam_failures, self._rejections)
        return shares[goal.objective.is_about_capacity] / (1 + rejections)

    def _cost_goal(self, goal: Goal) -> CostGoal | None:
        """The goal beside the best balance; none once that has left it behind."""
        best, goals = self._incumbent.snapshot()
        is_current = best and any(goal.is_like(now) and not now.is_proved for now in goals)
        return CostGoal(self._context, goal, best) if best and is_current else None

    def _offer(self, stations: list[Station]) -> bool:
        """Returns whether they keep the rules; a beam knows only those between pairs of tasks."""
        balance = Balance(tuple(stations))
        if not is_valid(self._context.problem, balance):
            return False
        self._incumbent.offer(balance, self.name)
        return True


class _CostProgram(_CostSearcher):
    """Solves the program for the whole line: its optimum is a bound, and beams get its prices."""

    title = "program"

    def share(self, goal: Goal) -> float:
        return self._share(goal, TUNING.cost_program_share)

    def slices(self, goal: Goal) -> Iterator[float]:
        yield TUNING.cost_delay_seconds * goal.objective.is_about_capacity
        previous = None
        fitting: Value = inf
        while asked := self._cost_goal(goal):
            if previous is None or not asked.has_prices_of(previous):
                yield from self._solve(asked, asked.cycle, hands_over=True)
                previous = asked
            if asked.has_bounds and goal.objective != Objective.CYCLE:
                return
            low, high = self._incumbent.goal_like(goal).bound, min(fitting, asked.cycle)
            if asked.has_bounds and high - low > _WORTH_BISECTING * high:
                cycle = self._context.reachable((low + high) / 2)
                if not (yield from self._solve(asked, cycle, hands_over=False)):
                    fitting = cycle
                yield len(asked.instance) * _SECONDS_TO_SET_UP
            else:
                yield _SECONDS_BETWEEN_LOOKS

    def _solve(
        self, asked: CostGoal, cycle: Value, *, hands_over: bool
    ) -> Generator[float, None, bool]:
        """Returns whether no balance at the cycle can be better than the best."""
        section = asked.whole_line(cycle)
        program = PartitionProgram(section, asked.costs, asked.roomy_size, asked.least_size)
        program.start_from(asked.best.balance.stations if cycle >= asked.best.cycle else ())
        for seconds in program.solve(self._chance):
            if asked.report_bound(program.bound, program.prices, cycle):
                return True
            if hands_over and program.is_nearly_solved:
                self._priced[asked.goal.settled] = asked, program.prices
                if not asked.may_gain_from(program.bound, program.optimum_at_most):
                    return False
            elif not hands_over and program.optimum_at_most < asked.cost_to_beat() - 0.5:
                return False
            yield seconds
        if hands_over:
            self._priced[asked.goal.settled] = asked, program.prices
        return asked.report_bound(program.bound, program.prices, cycle)


class _ProvingBeam(_CostSearcher):
    """Ever wider passes from both ends, under the rules that all balances keep, for a bound."""

    title = "proof"

    def share(self, goal: Goal) -> float:
        has_bounds = goal.settled in self._priced and self._priced[goal.settled][0].has_bounds
        return self._share(goal, TUNING.cost_proof_share) * has_bounds

    def slices(self, goal: Goal) -> Iterator[float]:
        yield 0
        for doublings in count():
            asked, prices = self._priced[goal.settled]
            cycle, size, passes = asked.cycle_to_try(), asked.size_to_try(), []
            section = asked.whole_line(cycle)
            for backward in (True, False):
                filled = yield from fill(
                    section, asked.costs, prices, size, asked.cost_to_beat(),
                    _FIRST_WIDTH << doublings, backward=backward,
                )  # fmt: skip
                if filled.stations:
                    self._offer(filled.stations)
                passes.append(filled)
                reduced_cost = bound_from_both_ends(passes, section)
                if asked.report_bound(prices.bound(size) + reduced_cost, prices, cycle):
                    return
            if all(filled.is_widest for filled in passes) or (
                cycle == asked.cycle_to_try() and not any(f.was_cut for f in passes)
            ):
                return


class _CostBeam(_CostSearcher):
    """Passes with changing bonuses, mostly from the end of the line that has done better."""

    title = "beam"

    def share(self, goal: Goal) -> float:
        return self._share(goal, TUNING.cost_beam_share) * (goal.settled in self._priced)

    def slices(self, goal: Goal) -> Iterator[float]:
        tasks = len(self._context.problem.tasks)
        self._rejections, stride, bonuses = 0, 0.0, None
        # On a large line a pass is too dear to lose to a broken rule.
        keeps_order = tasks > TUNING.large_line
        width = max(2, _FIRST_WIDTH * min(1, _TASKS_FOR_FIRST_WIDTH / tasks) ** 2)
        least_cost = {True: inf, False: inf}
        yield 0
        for passes in count():
            asked, prices = self._priced[goal.settled]
            cycle, size = asked.cycle_to_try(stride), asked.size_to_try()
            pairs = asked.pairs_of_the_best(self._chance) if keeps_order else None
            section = asked.whole_line(cycle, pairs)
            backward = passes % 2 == 0
            if passes > 1 and least_cost[True] != least_cost[False] and passes % 7:
                backward = least_cost[True] < least_cost[False]
            if bonuses is None or bonuses.prices is not prices:
                bonuses = Bonuses(asked.costs, prices, self._chance)
            drawn = bonuses.draw(section, size, asked.cost_to_beat(), backward=backward)
            filled = yield from fill(
                section, asked.costs, drawn, size, inf, int(width), backward=backward
            )
            bonuses.learn(section, filled.stations)
            width *= 1 if filled.is_widest or not filled.was_cut else _WIDTH_GROWTH
            is_better = filled.cost < asked.cost_to_beat()
            self._rejections += not (filled.was_cut or is_better)
            if filled.stations and not self._offer(filled.stations):
                self._rejections, keeps_order = self._rejections + keeps_order, True
                continue
            least_cost[backward] = min(least_cost[backward], filled.cost)
            stride = 2 * stride + float(cycle) * _WORTH_BISECTING if is_better else stride / 3


class _CostWindows(_CostSearcher):
    """On a longer line: the program and the beam on a run of neighbouring stations at a time."""

    title = "window"

    def share(self, goal: Goal) -> float:
        shares = (
            TUNING.cost_window_share if goal.settled in self._priced else TUNING.cost_beam_share
        )
        return self._share(goal, shares) * (goal.objective != Objective.CYCLE)

    def slices(self, goal: Goal) -> Iterator[float]:
        self._rejections = 0
        yield TUNING.cost_delay_seconds * goal.objective.is_about_capacity
        while asked := self._cost_goal(goal):
            window = self._window(asked.best.balance)
            yield len(asked.instance) * _SECONDS_TO_SET_UP
            if not any(station.tasks for station in window):
                continue
            section = asked.section(asked.pairs_of_the_best(self._chance), window, asked.cycle)
            size = LineSize(len(window), sum(station.operators for station in window))
            least = LineSize(*(n * bool(asked.costs.idle) for n in size))
            program = PartitionProgram(section, asked.costs, size, least)
            cost = program.start_from(window)
            for seconds in program.solve(self._chance):
                yield seconds
                if program.is_nearly_solved:
                    break
            bonuses = Bonuses(asked.costs, program.prices, self._chance)
            for backward in (True, False):
                prices = bonuses.draw(section, size, cost, backward=backward)
                filled = yield from fill(
                    section, asked.costs, prices, size, cost - 1e-6, _WINDOW_WIDTH,
                    backward=backward,
                )  # fmt: skip
                if filled.stations and self._replace(window, filled.stations):
                    window, cost = tuple(filled.stations), filled.cost

    def _window(self, balance: Balance) -> tuple[Station, ...]:
        stations = balance.stations
        wanted = self._chance.integers(*_TASKS_A_WINDOW)
        length = min(len(stations), max(3, round(wanted * len(stations) / len(balance.order))))
        first = np.clip(
            self._chance.integers(-length // 2, len(stations)), 0, len(stations) - length
        )
        return stations[first : first + length]

    def _replace(self, window: tuple[Station, ...], stations: list[Station]) -> bool:
        """Put the stations into the best balance, if that still has the window."""
        now = self._incumbent.best.balance.stations if self._incumbent.best else ()
        first = now.index(window[0]) if window[0] in now else 0
        if now[first : first + len(window)] != window:
            return False
        is_kept = self._offer([*now[:first], *stations, *now[first + len(window) :]])
        self._rejections = 0 if is_kept else self._rejections + 1
        return is_kept
