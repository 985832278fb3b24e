import random
from functools import cache
from itertools import islice, product
from math import ceil, inf, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from rulelang import logic
from rulelang.balance import Balance, Station
from rulelang.figures import Figures
from rulelang.verifier import is_valid
from stationsearch.context import SearchContext
from stationsearch.instance import Instance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.station_costs import searcher
from stationsearch.station_costs.beam import bound_from_both_ends, fill
from stationsearch.station_costs.bonuses import Bonuses
from stationsearch.station_costs.enumeration import new_cheapest, new_scratch
from stationsearch.station_costs.goals import CostGoal
from stationsearch.station_costs.pairs import Pairs, necessary_pairs, pairs_as_in
from stationsearch.station_costs.prices import LineSize, TaskPrices
from stationsearch.station_costs.program import Columns, PartitionProgram, price_stations
from stationsearch.station_costs.section import CostSection
from stationsearch.station_costs.tables import StationCosts
from taktline.engine.result import Result
from tests.brute_force import MIXED, ORDER_RULES, drafts, judge, random_balance

PAIR_RULES = ("and", "machines", "strain", "limits", "crew", "confidence", "lines", "models")


def outcome(work):
    while True:
        try:
            next(work)
        except StopIteration as stop:
            return stop.value


class SmallLine:
    """A random line with its own reading of what a station costs, and a search of all balances."""

    def __init__(self, seed):
        chance = random.Random(seed)
        self.size = size = chance.randint(5, 9)
        self.crew, self.when_needed = chance.choice([1, 1, 2, 3]), chance.random() < 0.4
        self.cycle = chance.choice([9, 20, 1003]) + chance.choice([0, 0, 0.5])
        longest = int(0.7 * self.crew * self.cycle)
        self.times = [chance.randint(task == 0, longest) for task in range(size)]
        varies = chance.random() < 0.3 and not self.when_needed
        self.sds = [varies * round(chance.random() * self.cycle / 7, 2) for _ in range(size)]
        self.machines = [chance.choice(["a", "a", "b", "c", "d", "e", None]) for _ in range(size)]
        self.most_machines = chance.choice([1, 2, 3, 5, 9])
        density = chance.choice([0.1, 0.3])
        self.arcs = [(a, b) for b in range(size) for a in range(b) if chance.random() < density]
        self.costs = StationCosts(*map(float, chance.choice([*np.eye(4), (0, 1, 9, 0)])))
        lines = [
            f"task t{task} {time} sd {sd:.2f}" + (f" machine {machine}" if machine else "")
            for task, (time, sd, machine) in enumerate(
                zip(self.times, self.sds, self.machines, strict=True)
            )
        ]
        lines += [f"t{a} -> t{b}" for a, b in self.arcs]
        lines += [f"cycle {self.cycle}", f"machines per station {self.most_machines}"]
        lines += [f"operators per station {self.crew}" + " when needed" * self.when_needed]
        self.problem = taktline.parse("\n".join(lines + ["confidence 95%"] * varies))

    def section(self):
        problem = self.problem
        pairs = necessary_pairs(Instance(problem, frozenset(range(self.size))))
        times = {number: task.time for number, task in enumerate(problem.tasks)}
        return CostSection(problem, times, pairs, problem.cycle_limit, counts_machines=True)

    def cost(self, tasks, crew):
        need = sum(self.times[task] for task in tasks)
        need += self.problem.z * sqrt(sum(self.sds[task] ** 2 for task in tasks))
        types = len({self.machines[task] for task in tasks} - {None})
        needed = max(1, ceil(max(self.times[task] for task in tasks) / self.cycle))
        if need > crew * self.cycle or types > self.most_machines:
            return inf
        if self.when_needed and crew != needed:
            return inf
        idle = (self.cycle - need / crew) / self.problem.tick
        return np.dot(self.costs, (1, crew, types, float(idle) ** 2))

    def stations(self):
        """From each set of finished tasks: the next set, the station's tasks, crew and cost."""
        closed = [
            done
            for done in range(1 << self.size)
            if all(done >> a & 1 for a, b in self.arcs if done >> b & 1)
        ]
        cost, following = cache(self.cost), {done: [] for done in closed}
        for done, then in product(closed, closed):
            if done != then and done & then == done:
                tasks = tuple(task for task in range(self.size) if (then ^ done) >> task & 1)
                for crew in range(1, self.crew + 1):
                    if cost(tasks, crew) < inf:
                        following[done].append((then, tasks, crew, cost(tasks, crew)))
        return following

    def least_costs(self, following):
        """For each number of stations and operators."""

        @cache
        def rest(done):
            found = {(0, 0): 0} if done == (1 << self.size) - 1 else {}
            for then, _, crew, cost in following[done]:
                for (stations, operators), later in rest(then).items():
                    size = stations + 1, operators + crew
                    found[size] = min(found.get(size, inf), cost + later)
            return found

        return rest(0)


@given(st.integers(0, 2**32))
def test_prices_and_passes_bound_the_least_cost_and_a_wide_pass_finds_it(seed):
    line, chance = SmallLine(seed), np.random.default_rng(seed)
    following, section = line.stations(), line.section()
    by_size = line.least_costs(following)
    size = LineSize(*random.Random(seed).choice(sorted(by_size)[:4]))
    least = LineSize(*(count * bool(line.costs.idle) for count in size))
    optimum = min(
        cost
        for counts, cost in by_size.items()
        if all(a <= n <= b for a, n, b in zip(least, counts, size, strict=True))
    )
    slack = 1e-7 * (1 + optimum + line.costs.idle * line.cycle**2)
    program = PartitionProgram(section, line.costs, size, least)
    program.start_from(())
    list(islice(program.solve(chance), seed % 40))
    prices = program.prices
    assert prices.bound(size) - slack <= program.bound <= optimum + slack

    bonuses = Bonuses(line.costs, prices, chance)
    some = outcome(fill(section, line.costs, prices, size, inf, 3, backward=True))
    bonuses.learn(section, some.stations)
    for priced in (prices, bonuses.draw(section, size, optimum, backward=True)):
        for _, tasks, crew, cost in (station for own in following.values() for station in own):
            earned = sum(priced.tasks[section.number[task]] for task in tasks)
            assert cost + priced.station + crew * priced.operator - earned >= -slack

    for width in (1, 3, 2000):
        passes = [
            outcome(fill(section, line.costs, prices, size, inf, width, backward=backward))
            for backward in (False, True)
        ]
        assert prices.bound(size) + bound_from_both_ends(passes, section) <= optimum + slack
        for filled in passes:
            assert not filled.stations or is_valid(line.problem, Balance(tuple(filled.stations)))
    assert max(filled.cost for filled in passes) <= optimum + slack


@given(st.integers(0, 2**32))
def test_pricing_finds_the_cheapest_station_where_times_vary(seed):
    chance = random.Random(seed)
    tasks = [(chance.randint(5, 25), chance.randint(0, 9)) for _ in range(9)]
    text = "".join(f"task t{n} {time} sd {sd}\n" for n, (time, sd) in enumerate(tasks))
    problem = taktline.parse(text + "cycle 100\nconfidence 95%")
    times = {number: task.time for number, task in enumerate(problem.tasks)}
    section = CostSection(problem, times, Pairs(), problem.cycle_limit, counts_machines=False)
    rules = section.rules
    prices = (rules.times + np.sqrt(rules.variances)) * (1 + chance.random()) / rules.rooms[1]
    members = np.array(list(product((0, 1), repeat=len(tasks))))
    fits = members @ rules.times + problem.z * np.sqrt(members @ rules.variances) <= rules.rooms[1]
    columns = Columns(np.zeros((9, 2, 1, 1), np.uint64), np.zeros((9, 2, 1)), np.zeros(9))
    scratch, found = new_scratch(rules), new_cheapest(rules, 1)
    costs = StationCosts(1.0, 0.0, 0.0, 0.0)
    price_stations(rules, costs, prices, np.arange(9), 0, 10**6, scratch, found, columns)
    assert columns.least.min() == pytest.approx(min(0, 1 - (members[fits] @ prices).max()))


def some_valid_balance(draft, problem, chance):
    for _ in range(300):
        stations, crews = random_balance(chance, draft)
        numbers = [tuple(map(problem.task_named, station)) for station in stations]
        balance = Balance(tuple(map(Station, numbers, crews)))
        if is_valid(problem, balance):
            return balance
    return None


def improved(draft, slices):
    """What the searchers alone make of any valid balance; none if chance finds no such balance."""
    problem = taktline.parse(draft.text)
    incumbent = Incumbent(problem, Clock(600))
    if not (start := some_valid_balance(draft, problem, random.Random(0))):
        return None
    incumbent.offer(start, "chance")
    team = searcher.cost_searchers(SearchContext(incumbent), range(1))
    for level, each in product(range(len(problem.objectives)), team):
        goal = incumbent.goals()[level]
        if each.support.covers(problem) and each.share(goal):
            for _ in islice(each.slices(goal), slices):
                if incumbent.goals()[level].is_proved:
                    break
    return Result.of(incumbent, "search", [])


@given(drafts(MIXED))
def test_no_rule_leads_to_a_false_claim(draft):
    if result := improved(draft, slices=12):
        judge(draft, result, exact=False)


@settings(max_examples=settings().max_examples // 2)
@given(drafts(PAIR_RULES), st.sampled_from(["machines", "machines, operators", "machines, cycle"]))
def test_they_prove_the_optimum_under_rules_about_pairs_and_stations(draft, objectives):
    draft.minimize = tuple(objectives.split(", "))[: 1 if draft.confidence else 2]
    if result := improved(draft, slices=200):
        judge(draft, result, exact=len(draft.minimize) == 1 or "cycle" not in objectives)


@settings(max_examples=30)
@given(drafts(("and", "or", "machines", "crew"), ("operators",)))
def test_no_bound_passes_the_smoothest_line(draft):
    draft.minimize = ("operators", "cycle", "smoothness")
    problem = taktline.parse(draft.text)
    first = taktline.solve(problem, method="cp", minimize="operators, cycle", workers=1)
    if first.balance:
        incumbent = Incumbent(problem, Clock(600))
        incumbent.offer(first.balance, "cp")
        for each in searcher.cost_searchers(SearchContext(incumbent), range(1))[:2]:
            if each.share(goal := incumbent.goals()[2]):
                list(islice(each.slices(goal), 60))
        assert sqrt(incumbent.goals()[2].bound) * problem.tick <= draft.optimum()[2] + 1e-7


@given(drafts((*ORDER_RULES, "zoning", "others"), needs_cycle=True), st.integers(0, 2**32))
def test_any_balance_that_keeps_the_pairs_of_a_valid_one_is_valid(draft, seed):
    problem = taktline.parse(draft.text)
    if not (start := some_valid_balance(draft, problem, random.Random(seed))):
        return
    figures, instance = Figures(problem, start), Instance(problem, frozenset(start.order))
    pairs = pairs_as_in(figures, instance, np.random.default_rng(seed), with_preferences=False)
    section = CostSection(problem, figures.times, pairs, problem.cycle_limit, counts_machines=True)
    size, costs = LineSize(9, 9), StationCosts(0.0, 0.0, 1.0, 0.0)
    prices = PartitionProgram(section, costs, size, LineSize(0, 0)).prices
    filled = outcome(fill(section, costs, prices, size, inf, 100, backward=seed % 2 == 0))
    balance = Balance(tuple(filled.stations))
    assert Figures(problem, balance).times == figures.times
    atoms = [atom for test in instance.tests for atom in logic.atoms(test)]
    counts_stations = any(isinstance(a, logic.At) or getattr(a, "distance", 0) for a in atoms)
    assert is_valid(problem, balance) or counts_stations


def test_the_program_sees_that_a_task_between_two_of_one_type_needs_a_further_machine():
    text = "".join(f"task {n} 4 machine {'ab'[n % 2]}\n" for n in range(6))
    problem = taktline.parse(text + " -> ".join("012345") + "\ncycle 10\nminimize machines")
    incumbent = Incumbent(problem, Clock(600))
    incumbent.offer(Balance.of([task] for task in range(6)), "test")
    assert incumbent.goal().bound == 4
    list(searcher.cost_searchers(SearchContext(incumbent), range(1))[0].slices(incumbent.goal()))
    assert incumbent.goal().is_proved


def test_a_bound_on_better_balances_stops_at_one_that_was_found_meanwhile():
    tasks = "".join(f"task {n} 3 machine {'ab'[n % 2]}\n" for n in range(6))
    problem = taktline.parse(tasks + " -> ".join("012345") + "\napart 1, 2\ncycle 10")
    incumbent = Incumbent(problem, Clock(600))
    incumbent.offer(Balance.of([task] for task in range(6)), "test")
    asked = CostGoal(SearchContext(incumbent), incumbent.goal(), incumbent.best)
    incumbent.offer(Balance.of([(0, 1), (2, 3), (4, 5)]), "test")
    assert asked.report_bound(5.0, TaskPrices(np.zeros(6), 0, 0), asked.cycle)
    assert incumbent.goals()[0].bound == 3


def test_windows_pass_over_a_run_of_empty_stations():
    tasks = "".join(f"task t{n} 5 machine {'ab'[n % 2]}\n" for n in range(102))
    problem = taktline.parse(f"{tasks}t101 at 900\ncycle 10\nminimize machines")
    incumbent = Incumbent(problem, Clock(600))
    pairs = [(task, task + 1) for task in range(0, 100, 2)]
    incumbent.offer(Balance.of([*pairs, *[()] * 849, (100, 101)]), "test")
    *_, windows = searcher.cost_searchers(SearchContext(incumbent), range(1))
    assert len(list(islice(windows.slices(incumbent.goal()), 20))) == 20


@pytest.mark.parametrize("rule", ["", "t0 or t1 -> t2"])
def test_a_long_line_is_improved_in_windows(rule):
    text = "".join(f"task t{n} 5 machine {'ab'[n % 2]}\n" for n in range(120))
    problem = taktline.parse(f"{text}{rule}\ncycle 10\nminimize stations, machines")
    incumbent = Incumbent(problem, Clock(600))
    incumbent.offer(Balance.of([task, task + 1] for task in range(0, 120, 2)), "test")
    *_, windows = searcher.cost_searchers(SearchContext(incumbent), range(1))
    list(islice(windows.slices(incumbent.goal()), 400))
    assert incumbent.best.score[1] <= 66


def test_passes_on_a_tiny_line_book_their_time_and_stay_narrow():
    text = "task A 4 machine x\ntask B 4 machine x\ntask C 1\nC at 2\ncycle 10\nminimize machines"
    incumbent = Incumbent(taktline.parse(text), Clock(600))
    incumbent.offer(Balance.of([[0], [1, 2]]), "test")
    goal = incumbent.goal()
    program, _, beam = searcher.cost_searchers(SearchContext(incumbent), range(1))
    list(program.slices(goal))
    booked = list(islice(beam.slices(goal), 1, 401))
    assert sum(booked[:200]) == pytest.approx(sum(booked[200:]), rel=0.1)
    assert sum(booked) > 0.2
