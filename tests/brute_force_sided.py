"""Two-sided lines for the brute force, by their own reading of the manual."""

import random
from dataclasses import dataclass, field
from itertools import permutations, product
from math import sqrt

from hypothesis import strategies as st

from tests import brute_force
from tests.brute_force import Draft, fewest_moves, truth

REFUSED = ("not", "xor", "takes", "crew", "confidence", "lines")
TAKEN = brute_force.all_but(*REFUSED)


@dataclass(repr=False)
class SidedDraft(Draft):
    """Here a station is a list of (task, side, start)."""

    sides: dict = field(default_factory=dict)

    @property
    def text(self):
        self.attributes["side"] = self.sides
        return super().text + "layout two-sided\n"

    def sides_for(self, task):
        stated = self.sides.get(task, "E")[0].upper()
        return "LR" if stated == "E" else stated

    def _can_start(self, task, finished):
        is_finished = lambda name: name == "nothing" or name in finished  # noqa: E731
        return all(truth(c, is_finished) for c, target in self.precedence if target == task)

    def _is_timed_rightly(self, station, earlier):
        span = {task: (start, start + self.times[task]) for task, _, start in station}
        for (a, side, _), (b, other, _) in permutations(station, 2):
            if side == other and span[a][1] > span[b][0] and span[b][1] > span[a][0]:
                return False
        # Only tasks that have been let in count as finished, so that no circle supports itself.
        let_in = set()
        for _ in station:
            for task, (start, _) in span.items():
                if self._can_start(task, earlier | {t for t in let_in if span[t][1] <= start}):
                    let_in.add(task)
        return len(let_in) == len(station)

    def sided_values(self, stations):
        """The objectives of a balance; none if it is not valid."""
        done = set()
        for station in stations:
            if not self._is_timed_rightly(station, done):
                return None
            done |= {task for task, _, _ in station}
        every = [entry for station in stations for entry in station]
        if len(every) != len(done) or any(s not in self.sides_for(t) for t, s, _ in every):
            return None
        cycle = max(start + self.times[task] for task, _, start in every)
        return self._sided_values([[(t, s) for t, s, _ in each] for each in stations], cycle)

    def _has_right_tasks(self, tasks):
        return Draft(self.times, choices=self.choices).times_in(tasks) is not None

    def _sided_values(self, stations, cycle):
        names = [[task for task, _ in station] for station in stations]
        sides = [[t for t, own in station if own == side] for station in stations for side in "LR"]
        sides = [tasks for tasks in sides if tasks]
        if (
            not names[-1]
            or not self._has_right_tasks([task for tasks in names for task in tasks])
            or (self.cycle and cycle > self.cycle)
            or len(names) > (self.stations or 99)
            or len(sides) > (self.operators or 99)
            or not all(self.need_and_crews(tasks, self.times)[1] for tasks in sides)
            or any(sum(m in self.machines_at(s) for s in sides) > n for m, n in self.own.items())
            or (unmet := self.unmet_weight(names)) is None
        ):
            return None
        moves = fewest_moves(names, self.today) if self.today else 0
        if self.moves is not None and moves > self.moves:
            return None
        return {
            "stations": len(names),
            "operators": len(sides),
            "cycle": float(cycle),
            "preferences": unmet,
            "smoothness": sqrt(sum((cycle - sum(map(self.times.get, s))) ** 2 for s in sides)),
            "machines": sum(len(self.machines_at(tasks)) for tasks in sides),
            "moves": moves,
        }

    def quickest(self, tasks, earlier):
        """For each way to give the tasks sides, a station that ends soonest."""
        best = {}
        for order in permutations(tasks):
            for sides in product(*map(self.sides_for, order)):
                ends, free, station = {}, {"L": 0, "R": 0}, []
                for task, side in zip(order, sides, strict=True):
                    moments = sorted(t for t in {free[side], *ends.values()} if t >= free[side])
                    ended = ((m, {t for t in ends if ends[t] <= m}) for m in moments)
                    start = next(
                        (m for m, by in ended if self._can_start(task, earlier | by)), None
                    )
                    if start is None:
                        break
                    ends[task] = free[side] = start + self.times[task]
                    station.append((task, side, start))
                else:
                    key = frozenset(zip(order, sides, strict=True))
                    best[key] = min(best.get(key, (1e9,)), (max(free.values()), station))
        return list(best.values())

    def balances(self):
        """Each valid way to give tasks stations and sides, as (stations, values)."""
        known = {}

        def lines(done, left, room):
            if not left:
                yield []
            elif room:
                for tasks in _subsets(left)[0 if self.stations else 1 :]:
                    if (tasks, done) not in known:
                        known[tasks, done] = self.quickest(sorted(tasks), done)
                    for end, station in known[tasks, done]:
                        if not self.cycle or end <= self.cycle:
                            for rest in lines(done | tasks, left - tasks, room - 1):
                                yield [(end, station), *rest]

        for performed in filter(self._has_right_tasks, _subsets(self.times)[1:]):
            for line in lines(frozenset(), performed, self.stations or len(performed)):
                stations = [station for _, station in line]
                placed = [[(t, side) for t, side, _ in station] for station in stations]
                if values := self._sided_values(placed, max(end for end, _ in line)):
                    yield stations, values

    def optimum(self):
        scores = ([round(v[name], 9) for name in self.minimize] for _, v in self.balances())
        return min(scores, default=None)


def _subsets(tasks):
    picks = product(*([(), (task,)] for task in sorted(tasks)))
    return [frozenset(task for part in pick for task in part) for pick in picks]


def random_sided_draft(chance, kinds=TAKEN, most_tasks=4, **options):
    while True:
        plain = brute_force.random_draft(chance, kinds, most_tasks=most_tasks, **options)
        if not any(word in plain.text for word in (" before ", " after ")):
            break
    words = ["left", "L", "right", "R", "either", "E"]
    sides = {task: chance.choice(words) for task in plain.times if chance.random() < 0.9}
    draft = SidedDraft(**vars(plain), sides=sides)
    if draft.cycle and not draft.efficiency and chance.random() < 0.5:
        draft.cycle = max(1, *draft.times.values()) + chance.randint(0, 2)
    if draft.today and not (draft.cycle or draft.stations):
        draft.operators = draft.operators or 3
    return draft


def sided_drafts(*args, **options):
    return st.integers(0, 2**32).map(
        lambda seed: random_sided_draft(random.Random(seed), *args, **options)
    )


def stations_of(problem, balance):
    return [
        [
            (problem.tasks[task].name, "LR"[slot.side], slot.start * problem.tick)
            for task, slot in zip(station.tasks, station.slots, strict=True)
        ]
        for station in balance.stations
    ]


def judge(draft, result):
    """Assert that a result is valid, the best, and proved."""
    assert [f.message for f in result.findings if f.code == "crash"] == []
    optimum = draft.optimum()
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum:
        values = draft.sided_values(stations_of(result.problem, result.balance))
        assert [round(values[name], 9) for name in draft.minimize] == optimum
        assert [round(goal.value, 9) for goal in result.objectives] == optimum
        assert all(abs(goal.bound - goal.value) < 1e-7 for goal in result.objectives)
