"""Method `network`: the shortest route of Benzer et al. (2007), after Gutjahr and Nemhauser.

A node is a set of tasks that can be finished first, and an arc is a station. The paper measures a
route by its idle time. Here its length is the objectives in their order, each with the least that
the remaining work must add: for the number of stations, that ranks routes by idle time too.
"""

from collections.abc import Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count, takewhile
from math import inf
from operator import le
from typing import NamedTuple

from rulelang.balance import Balance, Station
from rulelang.figures import Figures, Value
from rulelang.findings import Finding, InputError, Location, refusal
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.station_fit import Contents, StationFit
from rulelang.support import BASIC
from stationsearch.published.placement_memory import PlacementMemory, PlacementRules
from stationsearch.published.task_sets import TaskSets
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, unsupported

DEFAULT_STATE_LIMIT = 100_000


def refusals(problem: Problem) -> list[Finding]:
    return unsupported("network", BASIC, problem)


def run(incumbent: Incumbent, options: Options) -> None:
    limit = options.state_limit or DEFAULT_STATE_LIMIT
    sets = TaskSets(incumbent.problem)
    for states in sets.generate():
        if states > limit:
            raise _too_many_states(incumbent.problem, limit)
        if incumbent.is_over:
            return
    _Network(incumbent, sets, limit).search()


class _Totals(NamedTuple):
    """The objectives that no further station can lower. `smoothness` is not one of them."""

    stations: int = 0
    operators: int = 0
    cycle: Value = 0
    preferences: int = 0
    machines: int = 0


class _Route(NamedTuple):
    """A way through the network: the tasks done, and the last of the stations that did them."""

    done: int
    memory: PlacementMemory
    totals: _Totals
    last: Station
    before: "_Route | None"


class _Network:
    """The search for the shortest route."""

    def __init__(self, incumbent: Incumbent, sets: TaskSets, state_limit: int) -> None:
        self._incumbent = incumbent
        self._problem = problem = incumbent.problem
        self._sets = sets
        self._state_limit = state_limit
        self._fit = StationFit(problem, problem.cycle_limit)
        self._placement_rules = PlacementRules(problem)
        self._provable = list(takewhile(_Totals._fields.__contains__, problem.objectives))
        measures = self._provable or [Objective.OPERATORS]
        limited = [Objective.STATIONS, Objective.OPERATORS] if problem.most_stations else []
        self._ranked = [_Totals._fields.index(name) for name in measures]
        self._compared = [_Totals._fields.index(name) for name in {*measures, *limited}]
        self._most_operators = problem.most_operators or inf
        self._shortest: dict[tuple[int, PlacementMemory], list[tuple[Value, ...]]] = {}

    def search(self) -> None:
        """Extend the shortest route first, so that the first to hold all tasks is the best."""
        incumbent, tickets = self._incumbent, count()
        start = _Route(0, PlacementMemory(), _Totals(), Station(()), None)
        queue: list[tuple[tuple[Value, ...], int, int, _Route]] = [((0,), 0, 0, start)]
        bound: Value = 0
        while queue:
            length, _, _, route = heappop(queue)
            if route.last.tasks and self._sets.is_complete(route.done):
                self._report(_balance(route))
                return
            if self._provable and length[0] > bound:
                bound = length[0]
                incumbent.raise_bound((), bound)
            for longer in self._extensions(route):
                if (least := self._least_totals(longer)) and self._is_new_best(longer):
                    length = tuple(least[index] for index in self._ranked)
                    work_left = self._sets.work_left[longer.done]
                    heappush(queue, (length, work_left, next(tickets), longer))
            if incumbent.is_over:
                return
        incumbent.prove_infeasible()

    def _report(self, balance: Balance) -> None:
        self._incumbent.offer(balance, "network")
        score = Figures(self._problem, balance).score
        for level in range(len(self._provable)):
            self._incumbent.raise_bound(score[:level], score[level])

    def _extensions(self, route: _Route) -> Iterator[_Route]:
        totals, placement = route.totals, self._placement_rules
        for done, memory, contents, tasks in self._stations_after(route):
            crews = self._fit.crews(contents)
            need = contents.need if contents.variance else contents.load
            machines = len({self._problem.tasks[task].machine for task in tasks} - {None})
            for crew in crews if Objective.CYCLE in self._provable else crews[:1]:
                longer = _Totals(
                    totals.stations + 1,
                    totals.operators + crew,
                    max(totals.cycle, need if crew == 1 else need / Fraction(crew)),
                    placement.unmet_weight(memory),
                    totals.machines + machines,
                )
                onward = placement.at_next_station(memory)
                yield _Route(done, onward, longer, Station(tasks, crew), route)

    def _stations_after(
        self, route: _Route
    ) -> Iterator[tuple[int, PlacementMemory, Contents, tuple[int, ...]]]:
        """Each way to fill the next station, the empty one too, in one of its orders of work."""
        sets, rules = self._sets, self._fit
        pending = [(route.done, route.memory, rules.empty, tuple[int, ...]())]
        seen = set()
        while pending and not self._incumbent.is_over:
            yield (filled := pending.pop())
            done, memory, contents, tasks = filled
            for task in sets.next_tasks[done]:
                fuller = rules.plus(contents, task, sets.time(task, done))
                if fuller and (after := self._placement_rules.after(memory, done, task)):
                    state = (done | 1 << task, after, fuller)
                    if state not in seen:
                        seen.add(state)
                        pending.append((*state, (*tasks, task)))

    def _least_totals(self, route: _Route) -> _Totals | None:
        """What every completion of the route comes to at least; none if that is past a limit."""
        problem, work = self._problem, self._sets.work_left[route.done]
        stations, operators, cycle, preferences, machines = route.totals
        most_stations = problem.most_stations or inf
        if work:
            staff = min(
                (most_stations - stations) * problem.largest_crew, self._most_operators - operators
            )
            if 0 < staff < inf:
                cycle = max(cycle, Fraction(work, int(staff)))
            limit = problem.cycle_limit or work
            more = -(-work * limit.denominator // limit.numerator)
            stations, operators = stations - (-more // problem.largest_crew), operators + more
        if stations > most_stations or operators > self._most_operators:
            return None
        return _Totals(stations, operators, cycle, preferences, machines)

    def _is_new_best(self, route: _Route) -> bool:
        """Record the route, unless another to the same node is as good in every respect."""
        totals = tuple(route.totals[index] for index in self._compared)
        rivals = self._shortest.setdefault((route.done, route.memory), [])
        if any(all(map(le, rival, totals)) for rival in rivals):
            return False
        if len(self._shortest) > self._state_limit:
            raise _too_many_states(self._problem, self._state_limit)
        rivals.append(totals)
        return True


def _balance(route: _Route) -> Balance:
    stations = []
    while route.before:
        stations.append(route.last)
        route = route.before
    return Balance(tuple(reversed(stations)))


def _too_many_states(problem: Problem, limit: int) -> InputError:
    message = f"Method `network` stops: this line has more than {limit:,} states."
    hint = "Use `--method auto`, which needs no list of them, or raise --state-limit."
    return refusal("limit", message, hint, Location(problem.syntax.file))
