"""Methods, bounds, `verify`, `check` and `diff` on small U-lines, against trying everything."""

import random
import re
from dataclasses import replace
from itertools import combinations, islice, permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from rulelang.balance import Balance, Station
from rulelang.figures import Figures
from stationsearch.bounds import LowerBounds
from tests.brute_force import OBJECTIVES, Draft, all_but, judge, random_balance
from tests.brute_force_u import KINDS, Legs, UDraft, random_u_draft, u_drafts
from tests.stationsearch.test_search import COUNTS, plain_line, searched
from tests.taktline.commands.check import test_checks_against_brute_force as checks

seeds = st.integers(0, 2**32).map(random.Random)
few = settings(max_examples=settings().max_examples // 5)
some = settings(max_examples=settings().max_examples // 3)
SMALL = {"most_tasks": 4}


@pytest.mark.parametrize("method", ["auto", "cp"])
@some
@given(u_drafts(**SMALL))
def test_the_optimum_and_the_saving_are_those_of_brute_force(method, draft):
    result = taktline.solve(taktline.parse(draft.text), method=method, time_limit=600, workers=1)
    judge(draft, result)
    if result.stations:
        straight, best = result.straight_line, Draft(**vars(draft)).optimum()
        assert straight.proved
        assert straight.value == (best and pytest.approx(best[0], abs=0.0011))
        if best:
            assert straight.saving == pytest.approx(straight.value - result.objectives[0].value)


@few
@given(u_drafts(all_but("lines", "confidence", "heavy", "huge"), COUNTS, **SMALL))
def test_mip_agrees(draft):
    judge(draft, taktline.solve(taktline.parse(draft.text), method="mip", time_limit=600))


@few
@given(u_drafts(("and", "zoning", "at", "machines", "strain", "limits", "confidence"), COUNTS))
def test_the_beam_proves_the_optimum_under_the_rules_that_it_knows(draft):
    judge(draft, searched(draft.text, "beam forward", 300))


@few
@given(u_drafts(("and", "zoning", "machines", "crew"), ("operators", "cycle"), **SMALL))
def test_the_beam_proves_the_optimum_with_crews(draft):
    judge(draft, searched(draft.text, "beam", 300))


@few
@given(u_drafts(**SMALL))
def test_no_rule_leads_the_search_to_a_false_claim(draft):
    judge(draft, searched(draft.text, "", 30), exact=False)


@few
@given(u_drafts(all_but("lines", "crew"), OBJECTIVES, **SMALL))
def test_the_search_reaches_the_optimum_under_the_rules_that_annealing_sees_whole(draft):
    """It leaves crews to the beams."""
    result, best = searched(draft.text, "", 120), draft.optimum()
    values = [goal.value for goal in result.objectives] if result.stations else None
    assert values == (best and pytest.approx(best, abs=0.0011))


def test_the_search_takes_a_whole_station_of_today_elsewhere_without_a_move(tmp_path):
    (today := tmp_path / "today.csv").write_text("Task,Station\nA,1\nB,1\n")
    rules = f'task A 1\ntask B 3\nA -> B\nA at 3\ntoday "{today}"\nmoves 1\nstations 3\nlayout U\n'
    result = searched(f"{rules}cycle 7.5\nminimize moves, cycle", "", 120)
    assert [station.tasks for station in result.stations] == [(), (), ("A", "B")]
    assert result.moves == 0


def fewest_stations(times, arcs, cycle):
    """By dynamic programming over the sets of tasks taken from either end."""
    arcs = set(arcs)
    before = [sum(1 << a for a, b in arcs if b == task) for task in range(len(times))]
    after = [sum(1 << b for a, b in arcs if a == task) for task in range(len(times))]
    level = {0: (1, 0)}
    for _ in times:
        following = {}
        for (done, (count, load)), (task, time) in product(level.items(), enumerate(times)):
            if not done >> task & 1 and not (before[task] & ~done and after[task] & ~done):
                reached = (count, load + time) if load + time <= cycle else (count + 1, time)
                following[done | 1 << task] = min(reached, following.get(done | 1 << task, reached))
        level = following
    return next(iter(level.values()))[0]


@some
@given(seeds)
def test_bounds_prices_and_dominance_cut_off_no_optimum_of_a_plain_line(chance):
    times, arcs, cycle, text = plain_line(chance, most_tasks=13)
    more = [(task, task + 1) for task in range(len(times) - 1) if chance.random() < 0.6]
    text += "\nlayout U\n" + "".join(f"{a} -> {b}\n" for a, b in more)
    result = searched(text, ("beam", "pricing"), 500)
    count = fewest_stations(times, arcs + more, cycle)
    assert (result.status, len(result.stations)) == ("optimal", count)
    assert (
        result.cycle == max(times) or fewest_stations(times, arcs + more, result.cycle - 1) > count
    )


@some
@given(u_drafts(**SMALL))
def test_no_valid_balance_is_below_a_bound(draft):
    problem = taktline.parse(draft.text)
    bounds = LowerBounds(problem)
    distinct = {tuple(values.values()): (s, crews) for s, crews, values in draft.balances()}
    for stations, crews in distinct.values():
        assert not bounds.rule_out_every_balance()
        legs = ([[*map(problem.task_named, leg)] for leg in (s.entry, s.exit)] for s in stations)
        balance = Balance(
            tuple(Station.with_legs(*two, n) for two, n in zip(legs, crews, strict=True))
        )
        score = Figures(problem, balance).score
        for level, value in enumerate(score):
            assert bounds.after(score[:level]) <= value


def arrangements(tasks):
    return [Legs(o[:cut], o[cut:]) for o in permutations(tasks) for cut in range(len(o) + 1)]


@some
@given(seeds)
def test_verify_accepts_exactly_the_valid_balances(tmp_path_factory, chance):
    assert_verify_is_exact(tmp_path_factory, KINDS, chance)


def assert_verify_is_exact(tmp_path_factory, kinds, chance):
    draft = random_u_draft(chance, kinds, **SMALL)
    problem, path = taktline.parse(draft.text), tmp_path_factory.getbasetemp() / "u.csv"
    valid = [(stations, crews) for stations, crews, _ in islice(draft.balances(), 300)]
    drawn = (random_balance(chance, draft) for _ in range(3))
    samples = chance.sample(valid, min(3, len(valid)))
    samples += [([chance.choice(arrangements(s)) for s in line], crews) for line, crews in drawn]
    for stations, crews in samples:
        staffed = list(zip(stations, crews, strict=True))
        given = [{"entry": s.entry, "exit": s.exit, "operators": n} for s, n in staffed]
        verification = taktline.verify(problem, {"stations": given})
        assert verification.valid == (draft.values(stations, crews) is not None)

        has_crews, share = chance.random() < 0.5, chance.choice([0, 0.5, 1])
        legs = {t: "exit" if t in s.exit else "entry" for s in stations for t in s}
        legs = {task: leg for task, leg in legs.items() if chance.random() < share}
        rows = [
            f"{task},{number},{crew if has_crews else ''},{legs.get(task, '')}\n"
            for number, (tasks, crew) in enumerate(staffed, 1)
            for task in tasks or [""]
        ]
        chance.shuffle(rows)
        path.write_text("Task,Station,Operators,Leg\n" + "".join(rows))
        allowed = [
            [s for s in arrangements(own) if all(t in getattr(s, legs[t]) for t in s if t in legs)]
            for own in stations
        ]
        staffings = [crews] if has_crews else product(range(1, draft.crew + 1), repeat=len(crews))
        works = any(draft.values(*way) is not None for way in product(product(*allowed), staffings))
        assert taktline.verify(problem, path, time_limit=600).valid == works, (draft, rows)


def crowded(chance, kinds=KINDS, most_tasks=3):
    return UDraft(**vars(checks.crowded(chance, kinds, most_tasks)))


def is_feasible(draft):
    """Empty stations are tried only under a limit, and only `at` and `within` could want them."""
    if next(draft.balances(), None):
        return True
    is_placed = not draft.stations and re.search("'at'|'within'", str(draft.placements))
    return bool(is_placed and next(replace(draft, stations=6).balances(), None))


@few
@given(seeds)
def test_check_finds_an_error_exactly_where_no_balance_exists_and_each_conflict_is_minimal(chance):
    draft = crowded(chance, all_but("lines", "routes", "takes"), most_tasks=4)
    report, feasible = (
        taktline.check(taktline.parse(draft.text), time_limit=600),
        is_feasible(draft),
    )
    assert (report.complete, report.feasible, report.ok) == (True, feasible, feasible), draft
    rules = checks.all_lines(draft) - {len(draft.text.splitlines())}
    for finding in (f for f in report.findings if f.code == "conflict"):
        members = set(checks.lines_of(finding))
        assert members <= rules, draft
        assert not is_feasible(checks.without(draft, rules - members)), draft
        for kept in combinations(members, len(members) - 1):
            assert is_feasible(checks.without(draft, rules - set(kept))), draft


def meaning(draft):
    free = replace(draft, cycle=None, crew=1, when_needed=False, confidence=None)
    times = {order: tuple(taken.items()) for order, taken in free.orders()}
    return {(s, times[tuple(free.order_of(s))], v["preferences"]) for s, _, v in free.balances()}


@few
@given(seeds)
def test_fix_keeps_exactly_the_valid_balances(tmp_path_factory, chance):
    draft, path = crowded(chance), tmp_path_factory.getbasetemp() / "fixed-u.rules"
    report = taktline.check(taktline.parse(draft.text), time_limit=600)
    if whole := meaning(draft):
        report.write_fixed(path)
        assert taktline.load(path).is_u_line
        assert meaning(checks.as_draft(taktline.load(path), draft)) == whole, draft


@few
@given(seeds)
def test_diff_is_silent_exactly_where_the_meaning_is_equal(chance):
    first = crowded(chance)
    lines = list(checks.rules_by_line(first))
    drafts = {"a": first, "b": checks.without(first, chance.sample(lines, min(1, len(lines))))}
    problems = {name: taktline.parse(draft.text, file=name) for name, draft in drafts.items()}
    difference = taktline.diff(*problems.values(), time_limit=600)
    meanings = {name: meaning(draft) for name, draft in drafts.items()}
    assert difference.equal == (meanings["a"] == meanings["b"]), drafts
    for finding in checks.errors_of(difference.findings):
        example = finding.to_dict()["example"]
        *stations, last = (Legs(s["entry"], s["exit"]) for s in example["stations"])
        stations = (*stations, Legs(last, ()))
        assert example["order"] == first.order_of(stations)
        shown = {entry for entry in meanings[finding.allowed_by] if entry[0] == stations}
        assert shown
        assert not shown & meanings["b" if finding.allowed_by == "a" else "a"]
