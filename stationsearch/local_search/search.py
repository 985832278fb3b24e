"""The local search behind plain methods: what a run starts from, what it pays for, its best."""

from dataclasses import dataclass
from itertools import pairwise
from math import sqrt

import numpy as np

from rulelang.balance import Balance
from rulelang.moves import station_pairs
from rulelang.objectives import Objective
from stationsearch.jit.kernel import Floats, Ints, Record, Records
from stationsearch.jit.randomness import generator
from stationsearch.local_search import moves, tables
from stationsearch.local_search.aims import Aim
from stationsearch.local_search.annealing import anneal, start_from
from stationsearch.local_search.candidate import Candidate
from stationsearch.local_search.flattening import flattened
from stationsearch.local_search.formulas import lay_out
from stationsearch.local_search.moves import STATION_SHIFT, SearchState
from stationsearch.local_search.packing import Packing, new_packing, pack
from stationsearch.local_search.tables import SKIPPED, RuleTables, Workspace, new_workspace
from stationsearch.run.warm_up import compiles, tiny_run

WORK_PER_SECOND = 150_000_000
"""Roughly what a core does. It turns seconds into a count, so that runs repeat."""

TOTAL_OF = {
    Objective.MACHINES: moves.MACHINES,
    Objective.PREFERENCES: moves.UNMET,
    Objective.SMOOTHNESS: moves.SQUARES,
    Objective.MOVES: moves.MOVED,
}
"""The objectives that a run lowers as it goes. The others are caps, which an `Aim` sets."""

_UNCAPPED = 1e300
# Costs are in mean task times.
_RULE_PRICE = 0.5
_TOTAL_PRICE = 0.3
# While idle time is gathered, faults cost so many times more than usual.
_STRICTNESS = 20


@dataclass(frozen=True)
class Run:
    """One run from one start. The next that its `LocalSearch` starts ends it."""

    rules: RuleTables
    space: Workspace
    search: SearchState
    packing: Packing | None = None

    def advance(self, temperature: float, work: int) -> bool:
        """Search for so much work. Returns whether there is no use in going on."""
        arguments = self.rules, self.space, self.search
        until = int(self.space.work[0]) + work
        if self.packing:
            pack(*arguments, self.packing, temperature, until)
        elif anneal(*arguments, temperature, until):
            return True
        return bool(self.space.halt[0])

    @property
    def best(self) -> Candidate:
        ranks = self.search.kept_ranks
        order = np.argsort(ranks, kind="stable")[: np.count_nonzero(ranks != SKIPPED)]
        legs, crews = ranks[order] >> STATION_SHIFT, self.search.kept_crews[1:].copy()
        return Candidate(order, np.minimum(legs, 2 * len(crews) + 1 - legs), crews)

    @property
    def penalty(self) -> float:
        """How far `best` is from the aim: zero if it meets it."""
        return float(self.search.state["kept_penalty"])

    @property
    def value(self) -> float:
        """What `best` has of the total that is being lowered, if one is."""
        return float(self.search.state["kept_goal"])


class LocalSearch:
    """Starts runs on one problem, for one thread."""

    def __init__(self, rules: RuleTables, space: Workspace, chance: np.random.Generator) -> None:
        self.rules = rules
        self._space = space
        self._chance = chance
        self._bits = generator(int(chance.integers(2**63)))
        self._mean_time = max(1.0, float(rules.tasks["time"].mean()))
        self._is_preference = rules.checks["kind"] == tables.PREFERENCE
        weights = rules.checks["value"][self._is_preference]
        self.mean_weight = max(1.0, float(weights.mean())) if len(weights) else 1.0

    def annealing(self, start: Candidate, aim: Aim) -> Run:
        """A run that meets the aim, and then lowers its objective if that is a total."""
        return self._run(start, aim, *self._prices(start, aim, strictness=1))

    def gathering(self, start: Candidate, aim: Aim) -> Run:
        """An annealing run that gathers the idle time in few stations, with any crews."""
        state, totals = self._prices(start, aim, _STRICTNESS)
        state["goal"], state["sign"] = moves.SQUARES, -1
        totals[moves.SQUARES] = (0, -_UNCAPPED, 1 / self._mean_time**2, 1)
        return self._run(start, aim, state, totals)

    def packing(self, start: Candidate, aim: Aim, discount: float) -> Run:
        """A run that empties stations of a valid balance. See `packing.py`."""
        state, totals = self._prices(start, aim, _STRICTNESS)
        state["goal"] = moves.STATIONS_USED
        totals[moves.STATIONS_USED]["value"] = len(np.unique(start.stations))
        totals[moves.OPERATORS]["cap"] = _UNCAPPED
        return self._run(start, aim, state, totals, new_packing(aim.room[1], discount))

    def needs(self, line: Candidate) -> Floats:
        """What each station needs, up to the last one that has a task."""
        lay_out(self.rules, self._space, line.order)
        settings = self.rules.settings
        loads = np.bincount(line.stations - 1, self._space.positions["time"][line.order])
        variances = np.bincount(line.stations - 1, self.rules.tasks["variance"][line.order])
        needs: Floats = loads + settings["z"] * np.sqrt(variances / settings["variance_steps"])
        return needs

    def _run(
        self,
        start: Candidate,
        aim: Aim,
        state: Record,
        totals: Records,
        packing: Packing | None = None,
    ) -> Run:
        rules, tasks = self.rules._replace(room=aim.room), len(self.rules.tasks)
        check_costs = np.zeros(len(rules.checks), moves.CHECK_COST)
        check_costs["weight"] = np.where(self._is_preference, totals[moves.UNMET]["price"], 1.0)
        search = SearchState(
            state=state,
            totals=totals,
            check_costs=check_costs,
            conflict_tasks=np.zeros(tasks, np.int64),
            homes=self._homes(start if state["counts_moves"] else None),
            undo=np.zeros(tasks + 2, moves.UNDO),
            kept_ranks=np.zeros(tasks, np.int64),
            kept_crews=np.zeros(len(start.crews) + 1, np.int64),
            chance=self._bits,
        )
        lay_out(rules, self._space, start.order)
        start_from(rules, self._space, search, _spread_ranks(start), start.crews)
        return Run(rules, self._space, search, packing)

    def _prices(self, start: Candidate, aim: Aim, strictness: float) -> tuple[Record, Records]:
        state = np.zeros(1, moves.STATE)[0]
        state["time_price"] = strictness / self._mean_time
        state["rule_price"] = strictness * _RULE_PRICE
        state["kept_penalty"] = state["kept_goal"] = np.inf
        state["goal"] = TOTAL_OF.get(aim.objective or Objective.CYCLE, moves.NO_GOAL)
        state["level"], state["sign"] = aim.room[1], 1
        line_limits = self.rules.content_limits["most_in_line"]
        totals = np.zeros(moves.FIRST_LINE_SUM + len(line_limits), moves.TOTAL)
        totals["cap"], totals["weight"] = _UNCAPPED, 1.0
        line_sums = totals[moves.FIRST_LINE_SUM :]
        line_sums["cap"], line_sums["price"] = line_limits, state["rule_price"]
        if (most_moves := self.rules.settings["most_moves"]) != tables.UNLIMITED:
            totals[moves.MOVED] = (0, most_moves, strictness * _TOTAL_PRICE, 1)
        totals[moves.OPERATORS] = (0, aim.operators, state["rule_price"], 1)
        for objective, which in TOTAL_OF.items():
            if objective in aim.settled or objective == aim.objective:
                price = _TOTAL_PRICE / (self.mean_weight if objective.is_weight else 1)
                if which == moves.SQUARES:
                    state["level"], price = self._level_and_price(start, aim)
                totals[which] = (0, aim.settled.get(objective, -_UNCAPPED), price, 1)
        state["counts_moves"] = totals[moves.MOVED]["price"] > 0
        state["max_gain"] = 2 * (totals[moves.MACHINES]["price"] + totals[moves.MOVED]["price"])
        if (line_limits != tables.UNLIMITED).any():
            state["max_gain"] += 2 * state["rule_price"] * (len(aim.room) - 1)
        if self.rules.settings["when_needed"]:
            state["max_gain"] += state["time_price"] * aim.room[1]
        return state, totals

    def _homes(self, start: Candidate | None) -> Ints:
        """The start's best pairing, with the stations between its pairs matched in order."""
        todays = self.rules.tasks["today"]
        homes = np.zeros(todays.max() + 1, np.int64)
        if start is None:
            return homes
        places = zip(start.stations.tolist(), todays[start.order].tolist(), strict=True)
        pairs = [(0, 0), *station_pairs(pair for pair in places if pair[1]).items()]
        for (new, old), (next_new, next_old) in pairwise(
            [*pairs, (len(start.crews) + 1, len(homes))]
        ):
            count = min(next_new - new, next_old - old)
            homes[old : old + count] = range(new, new + count)
        self._pair_at_random(homes, len(start.crews))
        return homes

    def _pair_at_random(self, homes: Ints, stations: int) -> None:
        """At times force a few pairs, and drop those that cross them.

        A run keeps its pairing, and the best balance may need one that no start has: a station's
        tasks can all go elsewhere without a move. On long lines a random pair seldom helps.
        """
        chance = self._chance
        while len(homes) > 1 and chance.random() < 2 / (2 + stations):
            old, new = 1 + chance.integers(len(homes) - 1), 1 + chance.integers(stations)
            homes[:old][homes[:old] >= new] = 0
            homes[old:][homes[old:] <= new] = 0
            homes[old] = new

    def _level_and_price(self, start: Candidate, aim: Aim) -> tuple[float, float]:
        """The cycle that smoothness is measured from, and the price of its squares."""
        needs = self.needs(start)
        paces = needs / start.crews[: len(needs)]
        # Where the order or the routes change the work, another level may be a smoother one.
        factor = 2 ** (self._chance.uniform(-1, 1) ** 3 * (aim.objective == Objective.SMOOTHNESS))
        level = aim.settled.get(Objective.CYCLE, min(factor * paces.max(), aim.room[1]))
        spread = sqrt(np.square(paces.max() - paces).sum() / len(start.crews))
        return level, 1 / (self._mean_time * (1 + min(spread, self._mean_time)))


@compiles(lay_out, start_from, anneal)
def warm_up_annealing() -> None:
    search, start, aim = _tiny_search()
    search.annealing(start, aim).advance(1.0, 0)


@compiles(pack)
def warm_up_packing() -> None:
    search, start, aim = _tiny_search()
    search.packing(start, aim, 0.0).advance(1.0, 0)


def _tiny_search() -> tuple[LocalSearch, Candidate, Aim]:
    rules = flattened(tiny_run().problem)
    search = LocalSearch(rules, new_workspace(rules), np.random.default_rng(0))
    start = Candidate.of(Balance.of([range(len(rules.tasks))]))
    return search, start, Aim(None, {}, stations=1, operators=1, room=rules.limit, has_cycle=True)


def _spread_ranks(line: Candidate) -> Ints:
    """Ranks for the places of the order, evenly spaced in each leg."""
    legs = line.legs(len(line.crews))
    firsts = np.searchsorted(legs, legs)
    spacing = (1 << STATION_SHIFT) // (np.bincount(legs)[legs] + 1)
    ranks: Ints = (legs << STATION_SHIFT) + spacing * (np.arange(len(firsts)) - firsts + 1)
    return ranks
