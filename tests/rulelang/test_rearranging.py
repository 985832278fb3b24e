import random

from hypothesis import given

import taktline
from rulelang import constraints as kinds
from rulelang.figures import Figures
from rulelang.rearranging import moved, places_for, with_operators, with_station, without_station
from rulelang.verifier import violations
from tests.brute_force import drafts, random_balance
from tests.support import balance_of

LINE = "cycle 10\ntask A 4\ntask B 4\ntask C 4\ntask D 9\nA, B -> C\n"


def broken(problem, balance):
    """The kinds of rule. The board leaves an emptied last station for the user to remove."""
    found = violations(Figures(problem, balance))
    return {type(each.constraint) for each in found if each.flaw != "empty-last-station"}


def kinds_of_place(problem, stations, name):
    places = places_for(problem, balance_of(problem, stations), problem.task_named(name))
    return [(p.slots, p.fitting, p.obstacle and p.obstacle.text) for p in places]


@given(drafts())
def test_the_places_are_those_that_the_verifier_accepts(draft):
    problem, chance = taktline.parse(draft.text), random.Random(0)
    tried = (balance_of(problem, *random_balance(chance, draft)) for _ in range(40))
    for balance in [each for each in tried if not broken(problem, each)][:2]:
        for task in balance.order:
            for station, place in enumerate(places_for(problem, balance, task)):
                others = [each for each in balance.stations[station].tasks if each != task]
                slots = range(len(others) + 1)
                faults = [broken(problem, moved(problem, balance, task, station, s)) for s in slots]
                assert place.fitting == tuple(s for s in slots if not faults[s])
                assert place.slots == tuple(s for s in slots if faults[s] <= {kinds.CycleLimit})


def test_a_closed_station_names_its_rule_and_a_full_one_has_no_fitting_slot():
    assert kinds_of_place(taktline.parse(LINE), [["A"], ["B", "C"], ["D"]], "C") == [
        ((), (), "A, B -> C"),
        ((1,), (1,), None),
        ((0, 1), (), None),
    ]


def test_a_fault_that_the_task_has_no_part_in_closes_no_station():
    places = kinds_of_place(taktline.parse(LINE), [["A"], ["C"], ["B"], ["D"]], "A")
    assert [fitting for _, fitting, _ in places] == [(0,), (0,), (), ()]


def test_a_removed_station_hands_on_its_tasks_in_the_same_order():
    problem = taktline.parse(LINE)
    balance = balance_of(problem, [["A"], ["B", "C"], ["D"]])
    assert without_station(problem, balance, 0) == balance_of(problem, [["A", "B", "C"], ["D"]])
    assert without_station(problem, balance, 2) == balance_of(problem, [["A"], ["B", "C", "D"]])
    assert without_station(problem, with_station(balance, 1), 1) == balance
    assert with_operators(balance, 1, 3).operators == 5


def test_under_when_needed_the_crew_follows_the_long_task():
    problem = taktline.parse("cycle 5\noperators per station 2 when needed\ntask A 9\ntask B 1")
    balance = moved(problem, balance_of(problem, [["A"], ["B"]], [2, 1]), 0, 1, 0)
    assert [station.operators for station in balance.stations] == [1, 2]
