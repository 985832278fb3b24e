"""Ejection chains from today's line."""

import random
from itertools import islice

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import taktline
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.rebalancing.chains import ChainedLine
from stationsearch.rebalancing.searcher import Rebalancer
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.io.loading import overridden
from taktline.io.overrides import Overrides


def rebalanced(text, today, slices=200):
    """The best line after so many slices of the chains alone."""
    incumbent = Incumbent(overridden(taktline.parse(text), Overrides(today=today)), Clock(1e9))
    offer_first_balance(incumbent, "first")
    list(islice(Rebalancer(incumbent, 0).slices(incumbent.goal()), slices))
    return incumbent.best


def test_work_is_passed_on_until_a_station_has_room():
    times, arcs = [9, 2, 8, 2, 8, 2, 8], [(task, task + 1) for task in range(6)]
    line = ChainedLine([[0, 1], [2, 3], [4, 5], [6]], [10] * 4, times, arcs)
    assert line.shed(0, 1, np.random.default_rng(0))
    assert [s.tasks for s in line.balance().stations] == [(0,), (1, 2), (3, 4), (5, 6)]
    assert line.moves == 3
    assert not line.shed(1, 8, np.random.default_rng(0))


@given(st.integers(0, 2**32))
def test_a_chain_keeps_the_arcs_and_overloads_no_station(seed):
    chance = random.Random(seed)
    times = [chance.randint(0, 9) for _ in range(24)]
    arcs = [(a, b) for b in range(24) for a in range(b) if chance.random() < 0.08]
    stations = [range(start, start + 3) for start in range(0, 24, 3)]
    rooms = [sum(times[task] for task in tasks) + chance.choice([0, 0, 1, 3]) for tasks in stations]
    line = ChainedLine(stations, rooms, times, arcs)
    for station in chance.sample(range(8), 3):
        before, work = line.overloads, chance.randint(1, 3)
        is_shed = line.shed(station, work, np.random.default_rng(seed))
        assert line.overloads[station] <= before[station] - work * is_shed
        assert line.overloads.max() <= 0
        position = line.balance().position
        assert len(position) == 24
        assert all(position[earlier] < position[later] for earlier, later in arcs)


def test_a_long_tight_line_is_rebalanced_with_few_moves():
    """Every station is full but the last two, so the work must be passed a long way."""
    chance, times, today = random.Random(1), [], []
    for station in range(40):
        cuts = sorted(chance.sample(range(1, 100), 4))
        parts = [b - a for a, b in zip([0, *cuts], [*cuts, 100], strict=True)]
        today.append([str(len(times) + n) for n in range(5)])
        times += parts if station < 38 else [12] * 5
    for task in (3, 41, 77):
        times[task] += 4
    text = "cycle 100\n" + "".join(f"task {n} {time}\n" for n, time in enumerate(times))
    text += "".join(f"{n} -> {n + chance.randint(20, 40)}\n" for n in range(160))
    best = rebalanced(text, today)
    assert best.balance.operators == 40
    assert len(best.moved) <= 45


def test_a_station_is_closed_by_moving_only_its_tasks():
    text = "cycle 10\ntask A 7\ntask B 3\ntask C 3\ntask D 7\ntask E 6\ntask F 4\n"
    best = rebalanced(text, [["E", "F"], ["D"], ["B", "C"], ["A"]])
    assert (best.balance.operators, len(best.moved)) == (3, 2)
