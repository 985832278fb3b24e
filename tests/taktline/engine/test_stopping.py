"""`gap`, why a run stopped, and when it last improved."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from rulelang.balance import Balance
from rulelang.objectives import Objective
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Goal, Incumbent
from taktline.engine.stopping import EarlierStop, earlier_stop, ending_in_words
from tests.brute_force import drafts
from tests.support import case, run

# No test waits for this.
AMPLE = 300
# Three to a station, so six stations at best.
EIGHTEEN = "cycle 10\nminimize stations, smoothness\n" + "".join(f"task {n} 3\n" for n in range(18))


class SetClock(Clock):
    elapsed = 0.0


def in_stations(count):
    return Balance.of([range(number, 18, count) for number in range(count)])


def is_within(result, gap):
    limits = ((goal, goal.bound * (1 + gap / 100) + 0.001) for goal in result.objectives)
    return all(goal.value <= limit for goal, limit in limits)


@pytest.mark.parametrize(
    ("objective", "value", "bound", "gap", "expected"),
    [
        ("operators", 21, 20, "5", True),
        ("operators", 21, 20, "4.99", False),
        ("cycle", 1007, 1000, "0.7", True),
        ("smoothness", 11**2, 10**2, "10", True),
        ("smoothness", 11**2 + 1, 10**2, "10", False),
        ("moves", 1, 0, "1000", False),
        ("operators", None, 20, "1000", False),
    ],
)
def test_the_gap_is_a_percentage_of_the_bound_as_shown(objective, value, bound, gap, expected):
    goal = Goal(Objective(objective), (), value, bound, is_proved=False)
    assert goal.is_within(Fraction(gap)) == expected


def test_an_objective_within_the_gap_hands_on_and_the_last_one_ends_the_run():
    problem = taktline.parse(EIGHTEEN)
    incumbent = Incumbent(problem, Clock(AMPLE), Fraction(17))
    incumbent.offer(in_stations(8), "test")
    assert (incumbent.goal().objective, incumbent.goal().bound) == ("stations", 6)
    incumbent.offer(Balance.of([*(range(n, 15, 5) for n in range(5)), [15, 16], [17]]), "test")
    assert (incumbent.goal().objective, incumbent.is_over) == ("smoothness", False)
    incumbent.offer(in_stations(7), "test")
    assert incumbent.is_over
    assert not incumbent.goals()[0].is_proved


@settings(max_examples=25)
@given(drafts(), st.sampled_from([10, 50, 400]))
def test_a_gap_costs_no_more_than_it_says(draft, gap):
    problem = taktline.parse(draft.text)
    near, best = (taktline.solve(problem, gap=each, time_limit=AMPLE) for each in (gap, 0))
    assert best.stopped_by == "proof"
    assert near.stopped_by == ("gap" if near.status == "feasible" else "proof")
    if near.status == "feasible":
        assert is_within(near, gap)
        assert near.objectives[0].bound <= best.objectives[0].value + 0.001
    else:
        assert near.status == best.status


@pytest.mark.parametrize("method", ["auto", "search", "cp"])
def test_a_run_that_stops_on_the_gap_says_so_and_repeats(method):
    options = {"method": method, "workers": 1, "seed": 3, "time_limit": AMPLE, "gap": "8%"}
    first, second = (taktline.solve(case("shorts.rules"), **options) for _ in range(2))
    assert (first.status, first.stopped_by) == ("feasible", "gap")
    assert is_within(first, 8)
    assert 0 < first.last_improvement <= first.seconds
    assert first == second
    assert first.to_dict() == second.to_dict()


def test_an_interrupted_run_tells_of_its_last_improvement(tmp_path):
    seen = []

    def interrupt(progress):
        if progress.last_improvement is not None:
            seen.append(progress.last_improvement)
            raise KeyboardInterrupt

    options = {"minimize": "operators, smoothness", "time_limit": AMPLE, "progress": interrupt}
    result = taktline.solve(case("shorts.rules"), **options)
    assert result.to_dict()["stopped_by"] == "interrupt"
    assert seen[0] <= result.to_dict()["last_improvement"] <= result.seconds
    taktline.save(result, tmp_path / "line.html")
    assert "The last improvement came after" in (tmp_path / "line.html").read_text("utf-8")


def test_other_reasons_to_stop():
    assert taktline.solve(case("shorts.rules"), method="rpw").stopped_by == "method"
    assert taktline.solve(case("shorts.rules"), time_limit=0).stopped_by == "time-limit"


def stalled(*stations_by_second, end=10):
    problem = replace(taktline.parse(EIGHTEEN), objectives=(Objective.STATIONS,))
    incumbent = Incumbent(problem, clock := SetClock(end))
    for clock.elapsed, stations in stations_by_second:
        incumbent.offer(in_stations(stations), "test")
    clock.elapsed = end
    return incumbent


def test_a_long_tail_gets_the_gap_that_saves_it():
    advice = earlier_stop(stalled((0.1, 9), (1.5, 7)))
    assert advice == EarlierStop(gap=17, seconds=1.5)
    result = taktline.solve(taktline.parse(EIGHTEEN))
    result = replace(result, stopped_by="time-limit", last_improvement=1.5, earlier_stop=advice)
    assert ending_in_words(result) == (
        "The last improvement came after 1.5 s. "
        "With --gap 17, the run would have ended with these values after about 1.5 s."
    )
    assert earlier_stop(stalled((0.1, 9), (6, 7))) is None
    assert earlier_stop(stalled((0.1, 7), end=1)) is None


def test_no_gap_is_advised_that_would_have_cost_a_station():
    """Smoothness is twice its bound, and a gap of 100% would have stopped at 7 stations."""
    problem = taktline.parse(EIGHTEEN.replace("cycle 10", "cycle 12"))
    incumbent = Incumbent(problem, clock := SetClock(10))
    incumbent.offer(in_stations(7), "test")
    incumbent.offer(Balance.of([*(range(n, 16, 4) for n in range(4)), [16], [17]]), "test")
    incumbent.raise_bound((6,), Fraction(incumbent.goals()[1].value, 4))
    clock.elapsed = 10
    assert earlier_stop(incumbent) is None


@pytest.mark.parametrize("gap", [-1, float("nan"), float("inf"), "", "five", "2,5", None, True])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(taktline.InputError, match="is not a gap"):
        taktline.solve(case("jeans.rules"), gap=gap)


def answer(command, *arguments):
    return json.loads(run(command, *arguments, "--time-limit", AMPLE, "--json").stdout)


def test_several_files_and_methods_each_stop_on_the_gap():
    shorts = case("shorts.rules")
    many = answer("solve", shorts, shorts, "--gap", "30", "--workers", "1")["results"]
    rows = answer("compare", shorts, "--method", "auto,ga", "--gap", "30%")["rows"]
    assert [each["stopped_by"] for each in (*many, *(row["result"] for row in rows))] == ["gap"] * 4


@pytest.mark.parametrize(
    "swept", [("--demand", "400..420", "--working-time", "31000"), ("--operators", "20..22")]
)
def test_a_sweep_leaves_rows_that_are_within_the_gap(swept):
    swept = answer("sweep", case("shorts.rules"), *swept, "--gap", "30")
    (note,) = (finding for finding in swept["findings"] if finding["code"] == "unproved")
    assert "within 30% of its bound" in note["hint"]


def test_an_allocation_stops_on_the_gap():
    floor = {"skills": case("polo-skills.csv"), "minimize": "takt, assignments", "time_limit": 20}
    result = taktline.allocate(case("polo-bulletin.xlsx"), gap=100, **floor)
    assert (result.status, result.to_dict()["stopped_by"]) == ("feasible", "gap")
    assert is_within(result, 100)
    assert 0 < result.last_improvement <= result.seconds


def test_a_gap_that_is_not_reached_names_the_objectives_outside_it():
    result = taktline.solve(case("shorts.rules"), method="rpw", gap=0.1, minimize="stations")
    assert ending_in_words(replace(result, stopped_by="time-limit")).startswith(
        "The gap of 0.1% was not reached on stations."
    )
