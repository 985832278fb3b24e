"""The local search by itself, with no beam and no first balance to find things for it."""

import random
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings

import taktline
from rulelang.balance import Balance
from rulelang.figures import Figures
from rulelang.verifier import is_valid
from stationsearch.context import SearchContext
from stationsearch.local_search.aims import aim_for, most_stations
from stationsearch.local_search.candidate import Candidate
from stationsearch.local_search.flattening import flattened
from stationsearch.local_search.search import LocalSearch
from stationsearch.local_search.searcher import Annealer
from stationsearch.local_search.tables import new_workspace
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from tests.brute_force import OBJECTIVES, drafts
from tests.support import Stepping, balance_of

# The search only approximates smoothness, as it measures from a cycle that it fixes beforehand.
EXACT_OBJECTIVES = tuple(name for name in OBJECTIVES if name != "smoothness")


def search_and_aim(problem, start=None):
    """The aim is to beat the start, or with none to find any balance."""
    incumbent, rules = Incumbent(problem, Clock(1e9)), flattened(problem)
    if start:
        incumbent.offer(start, "test")
    stations = most_stations(problem)
    search = LocalSearch(rules, new_workspace(rules, stations), np.random.default_rng(0))
    return search, aim_for(problem, incumbent.goals()[0], stations, stride=1)


def cooled(run, hot=0.1, cold=0.005, work=200_000):
    for temperature in np.geomspace(hot, cold, 20):
        if run.advance(temperature, work):
            break
    return run.best.balance()


TASKS = "cycle 10\n" + "".join(
    f"task {name} 5 machine m{n % 3} mass {3 * (n < 2)} line L{n % 3}\n"
    for n, name in enumerate("ABCDEF")
)


@pytest.mark.parametrize(
    "rule",
    [
        "F or E -> A",
        "if not (A and B) then D",
        "together A, F",
        "apart A, B",
        "F at 1",
        "A within 0 of E or B at 3",
        "choose A xor B",
        "if A then B takes 6",
        "machines per station 1",
        "mass per station 3",
        "parallel lines L0, L2, L1",
    ],
)
def test_annealing_mends_each_kind_of_rule(rule):
    problem = taktline.parse(TASKS + rule)
    start = balance_of(problem, ["AB", "CD", "EF"])
    assert not is_valid(problem, start)
    search, aim = search_and_aim(problem)
    run = search.annealing(Candidate.of(start), aim)
    assert run.penalty > 0
    assert is_valid(problem, cooled(run))
    assert run.penalty == 0


@pytest.mark.parametrize(
    ("rules", "value"),
    [
        ("minimize machines", 3),
        ("prefer A with F weight 3\nprefer A with E\nminimize preferences", 1),
        ("task G 2\ntask H 2\ntask I 2\ncycle 16\nminimize smoothness", 0),
    ],
)
def test_annealing_lowers_each_total(rules, value):
    problem = taktline.parse((TASKS if "cycle" not in rules else TASKS[9:]) + rules)
    start = balance_of(problem, ["AB", "CD", "EF" + "GHI" * ("cycle" in rules)])
    search, aim = search_and_aim(problem, start)
    assert Figures(problem, start).score[0] > value
    assert Figures(problem, cooled(search.annealing(Candidate.of(start), aim))).score == (value,)


@pytest.mark.parametrize(
    "rules",
    ["", "0 or 5 -> 7\napart 1, 2\nif not 90 then 11", "machines per station 1"],
    ids=["arcs", "formulas", "limits"],
)
def test_packing_finds_the_pairs_that_fill_every_station(rules):
    chance = random.Random(1)
    shorts = [chance.randint(20, 49) for _ in range(50)]
    times = [time for short in shorts for time in (short, 100 - short)]
    text = "".join(f"task {n} {time} machine m{n // 2 % 2}\n" for n, time in enumerate(times))
    arcs = "".join(f"{n} -> {n + chance.randint(10, 30)}\n" for n in range(0, 70, 3))
    problem = taktline.parse(f"cycle 100\nminimize stations\n{text}{arcs}{rules}")
    start = Balance.of([task] for task in range(100))
    search, aim = search_and_aim(problem, start)
    packed = cooled(search.packing(Candidate.of(start), aim, 0.05), 0.02, 0.002, 1_000_000)
    closed_up = Balance(tuple(station for station in packed.stations if station.tasks))
    assert is_valid(problem, closed_up)
    assert len(closed_up.stations) == 50


@settings(max_examples=settings().max_examples // 2)
@given(drafts(objectives=EXACT_OBJECTIVES).filter(lambda draft: draft.crew == 1))
def test_the_searcher_alone_finds_the_optimum_of_small_lines(draft):
    optimum = draft.optimum()
    incumbent = Stepping(taktline.parse(draft.text), optimum or [0])
    annealer = Annealer(SearchContext(incumbent), seed=0, repeatable=True)
    for _ in range(40 if optimum else 1):
        goal = incumbent.goal()
        for _ in islice(annealer.slices(goal), 100):
            if incumbent.reached() == len(optimum or ()) or not incumbent.goal().is_like(goal):
                break
        if incumbent.reached() == len(optimum or ()):
            break
    assert incumbent.reached() == len(optimum) if optimum else incumbent.best is None
