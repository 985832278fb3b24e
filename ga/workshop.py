"""The compiled operators behind plain methods, for one island of the memetic algorithm."""

from collections.abc import Generator
from math import sqrt

import numpy as np

from ga import moving, tables
from ga.aims import Aim
from ga.annealing import anneal, take_up
from ga.cutting import CUT, PRICES, best_cut
from ga.evaluator import Evaluator, Line
from ga.filling import fill_stations, new_filling
from ga.moving import STATION_SHIFT, Search
from ga.ordering import keep_precedence
from ga.penalties import lay_out, next_fit
from ga.tables import SKIPPED, Rules
from rulelang.problem import Objective
from stationsearch.kernel import Ints, Record, Records
from stationsearch.randomness import generator

SLICE_WORK = 2_000_000
"""The most work between two pauses of the annealing: about 10 ms."""

_UNCAPPED = 1e300
_TOTALS: dict[Objective, int] = {
    "machines": moving.MACHINES,
    "preferences": moving.UNMET,
    "smoothness": moving.SQUARES,
}
# Costs are in mean task times.
_RULE_PRICE = 0.5
_LEAST_COOLING_STEPS = 12
# Past this many steps, next fit stands in for the best cut.
_MOST_CUT_WORK = 2_000_000
_MOST_FILLING_WORK = 30_000_000
_BISECTIONS = 12


class Workshop:
    def __init__(self, evaluator: Evaluator, chance: np.random.Generator) -> None:
        self.evaluator = evaluator
        self._layout = evaluator.layout
        self._chance = chance
        self._bits = generator(int(chance.integers(2**63)))
        rules = evaluator.rules
        self._mean_time = max(1.0, float(rules.tasks["time"].mean()))
        self._is_preference = rules.checks["kind"] == tables.PREFERENCE
        weights = rules.checks["value"][self._is_preference]
        self._mean_weight = max(1.0, float(weights.mean())) if len(weights) else 1.0
        self._mirrored = _mirrored(rules)
        has_zoning = (rules.nodes["kind"] == tables.WITHIN).any()
        self._next_fit_is_best = rules.settings["largest_crew"] == 1 and not has_zoning

    @property
    def work(self) -> int:
        return int(self._layout.work[0])

    def spend(self, work: int) -> None:
        """Count work that is done outside the kernels."""
        self._layout.work[0] += work

    def in_precedence(self, wishes: Ints) -> Ints:
        order = np.empty_like(wishes)
        keep_precedence(self.evaluator.rules, self._layout, wishes, order)
        return order

    def filled(self, order: Ints, aim: Aim, work_per_task: float) -> Ints:
        """With its stations filled from the start, or, where rules allow, as often from the end."""
        rules, step = self.evaluator.rules, 1
        if self._mirrored and self._chance.random() < 0.5:
            rules, step = self._mirrored, -1
        reach = int(2 ** self._chance.uniform(4, 8))
        tries = int(min(work_per_task, _MOST_FILLING_WORK / len(order)) / 4 / reach) + 10
        filling = new_filling(order[::step], reach, tries)
        lay_out(rules, self._layout, filling.order)
        # A station counts as full for the crew that it needs, or, at times, only for the largest.
        room, saves_stations = aim.room, "stations" in (*aim.settled, aim.objective)
        has_free_crews = not rules.settings["when_needed"]
        if has_free_crews and self._chance.random() < (0.8 if saves_stations else 0.2):
            room = np.full_like(room, room[-1])
        fill_stations(rules._replace(room=room), self._layout, filling)
        return filling.order[::step].copy()

    def cut(self, order: Ints, aim: Aim, stretch: float = 1.0) -> Line:
        """The best cut of the order for the aim, were its cycle stretched by so much."""
        rules = self.evaluator.rules._replace(room=aim.room * stretch)
        lay_out(rules, self._layout, order)
        line = self.evaluator.laid_out(order, next_fit(rules, self._layout, order))
        is_enough = self._next_fit_is_best and aim.objective not in _TOTALS
        if is_enough or np.square(np.bincount(line.stations)).sum() > _MOST_CUT_WORK:
            return line
        cuts = np.zeros(len(order) + 1, CUT)
        count = best_cut(rules, self._layout, order, self._cut_prices(aim), cuts)
        return self.evaluator.laid_out(order, count)

    def cut_to_fit(self, order: Ints, aim: Aim) -> Line:
        """The cut with the least stretch of the cycle that needs no more than the aim allows."""
        low, high, best = 1.0, np.inf, None
        for _ in range(_BISECTIONS):
            stretch = (low + high) / 2 if best else 2 * low - 0.9
            line = self.cut(order, aim, stretch)
            if len(line.crews) <= aim.stations and line.crews.sum() <= aim.operators:
                high, best = stretch, line
            else:
                low = stretch
            if (best and (high - low) * aim.room[1] < 1) or self._layout.halt[0]:
                break
        return best or line

    def trimmed(self, line: Line, aim: Aim) -> Line:
        """The same stations, each with the fewest operators that have room for its work."""
        settings = self.evaluator.rules.settings
        if settings["largest_crew"] == 1 or settings["when_needed"]:
            return line
        count = self.evaluator.score(line)["stations"]
        tallies = self._layout.tallies[1 : count + 1]
        margins = settings["z"] * np.sqrt(tallies["variance"] / settings["variance_steps"])
        crews = 1 + np.searchsorted(aim.room[1:-1], tallies["load"] + margins)
        return line._replace(crews=crews)

    def strain(self, line: Line, aim: Aim) -> float:
        """How far the line is from the aim: zero if it meets it."""
        return float(self._search_from(line, aim, packs=False).state["kept_strain"])

    def annealed(
        self, line: Line, aim: Aim, work: int, heat: tuple[float, float], packs: bool = False
    ) -> Generator[None, None, tuple[Line, float]]:
        """The best line on the way from one temperature to the other, and its strain.

        If it `packs`, the search gathers the idle time in few stations, so that some run empty.
        """
        rules, search = self._rules(aim), self._search_from(line, aim, packs)
        steps = max(_LEAST_COOLING_STEPS, work // SLICE_WORK)
        hot, cold = heat
        for step in range(steps):
            temperature = hot * (cold / hot) ** (step / (steps - 1))
            is_done = anneal(rules, self._layout, search, temperature, self.work + work // steps)
            if is_done or self._layout.halt[0]:
                break
            yield
        ranks = search.kept_ranks
        order = np.argsort(ranks, kind="stable")[: np.count_nonzero(ranks != SKIPPED)]
        kept = Line(order, ranks[order] >> STATION_SHIFT, search.kept_crews[1:])
        return kept, float(search.state["kept_strain"])

    def _rules(self, aim: Aim) -> Rules:
        return self.evaluator.rules._replace(room=aim.room)

    def _cut_prices(self, aim: Aim) -> Record:
        """Each objective outweighs those after it."""
        prices = np.zeros(1, PRICES)[0]
        prices["rule"], prices["operator"], prices["idle"] = 1e6, 1e-3, -1e-6
        fields = {"smoothness": "idle", "cycle": None}
        for level, name in enumerate([*aim.settled, aim.objective or "operators"]):
            if field := fields.get(name, name.removesuffix("s")):
                prices[field] = (
                    1e3 / 30**level / (self._mean_weight if name == "preferences" else 1)
                )
        return prices

    def _search_from(self, line: Line, aim: Aim, packs: bool) -> Search:
        rules, tasks = self._rules(aim), len(self._layout.spots)
        state = np.zeros(1, moving.STATE)[0]
        state["time_price"] = (20 if packs else 1) / self._mean_time
        state["rule_price"] = (20 if packs else 1) * _RULE_PRICE
        state["kept_strain"] = state["kept_goal"] = np.inf
        state["goal"] = _TOTALS.get(aim.objective or "cycle", moving.NO_GOAL)
        totals = self._totals(line, aim, state, packs)
        standings = np.zeros(len(rules.checks), moving.STANDING)
        standings["weight"] = np.where(self._is_preference, totals[moving.UNMET]["price"], 1.0)
        search = Search(
            state=state,
            totals=totals,
            standings=standings,
            sore=np.zeros(tasks, np.int64),
            undo=np.zeros(tasks + 2, moving.UNDO),
            kept_ranks=np.zeros(tasks, np.int64),
            kept_crews=np.zeros(len(line.crews) + 1, np.int64),
            chance=self._bits,
        )
        lay_out(rules, self._layout, line.order)
        take_up(rules, self._layout, search, _spread_ranks(line), line.crews)
        return search

    def _totals(self, line: Line, aim: Aim, state: Record, packs: bool) -> Records:
        totals = np.zeros(4, moving.TOTAL)
        totals["cap"], totals["weight"] = _UNCAPPED, 1.0
        totals[moving.OPERATORS] = (0, aim.operators, state["rule_price"], 1)
        prices = {"machines": 0.3, "preferences": 0.3 / self._mean_weight}
        state["level"], state["sign"] = aim.room[1], 1
        if "smoothness" in (*aim.settled, aim.objective):
            score = self.evaluator.score(line)
            # Where the order or the routes change the work, a higher level may be a smoother one.
            lift = 1 + self._chance.random() ** 3 * (aim.objective == "smoothness")
            state["level"] = aim.settled.get("cycle", min(lift * score["cycle"], aim.room[1]))
            spread = sqrt(score["smoothness"] / len(line.crews))
            prices["smoothness"] = 1 / (self._mean_time * (1 + min(spread, self._mean_time)))
        for name, which in _TOTALS.items():
            if name in aim.settled or name == aim.objective:
                totals[which] = (0, aim.settled.get(name, -_UNCAPPED), prices[name], 1)
        if packs:
            state["goal"], state["sign"] = moving.SQUARES, -1
            totals[moving.SQUARES] = (0, -_UNCAPPED, 1 / self._mean_time**2, 1)
        state["relief"] = 2 * totals[moving.MACHINES]["price"]
        if self.evaluator.rules.settings["when_needed"]:
            state["relief"] += state["time_price"] * aim.room[1]
        return totals


def _mirrored(rules: Rules) -> Rules | None:
    """For filling only: every arc turned round. None if another rule knows a direction."""
    if (rules.nodes["kind"] <= tables.AT).any():
        return None
    arcs, tasks = rules.arcs[np.argsort(rules.arcs["before"], kind="stable")], rules.tasks.copy()
    arcs["before"], arcs["after"] = arcs["after"].copy(), arcs["before"].copy()
    ends = np.searchsorted(arcs["after"], np.arange(len(tasks) + 1))
    tasks["arcs"], tasks["arcs_end"] = ends[:-1], ends[1:]
    return rules._replace(arcs=arcs, tasks=tasks)


def _spread_ranks(line: Line) -> Ints:
    """Ranks for the places of the order, evenly spaced in each station."""
    firsts = np.searchsorted(line.stations, line.stations)
    spacing = (1 << STATION_SHIFT) // (np.bincount(line.stations)[line.stations] + 1)
    ranks: Ints = (line.stations << STATION_SHIFT) + spacing * (np.arange(len(firsts)) - firsts + 1)
    return ranks
