"""Two-sided lines: the methods, the bounds and the verifier against brute force."""

import random
from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from cpmodel.neighbourhood import improve_window
from cpmodel.style import Style
from cpmodel.tactics import Tactic
from rulelang.figures import in_user_terms, step_of
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from stationsearch.sided_bounds import bounds_of
from tests.brute_force_sided import judge, random_sided_draft, sided_drafts, stations_of

FEWER = settings(max_examples=settings.default.max_examples // 3)


@pytest.mark.parametrize("method", ["auto", "cp", "search"])
@FEWER
@given(sided_drafts())
def test_each_method_finds_and_proves_the_optimum(method, draft):
    judge(
        draft, taktline.solve(taktline.parse(draft.text), method=method, time_limit=60, workers=1)
    )


@settings(max_examples=settings.default.max_examples // 8)
@given(st.integers(0, 2**32))
def test_the_search_agrees_with_cp_on_lines_too_large_for_brute_force(seed):
    chance = random.Random(seed)
    names = range(1, chance.randint(8, 12))
    lines = [f"task {n} {chance.randint(1, 7)} side {chance.choice('LREE')}" for n in names]
    for name in names[2:]:
        one, other = chance.sample(range(1, name), 2)
        lines.append(
            f"{one}{chance.choice(['', f', {other}', f' or {other}'][: 2 + seed % 2])} -> {name}"
        )
    lines += [f"cycle {chance.randint(7, 12)}", "layout two-sided"]
    lines += chance.choice([[], [], ["apart 2, 5"], ["3 with 4"], ["prefer 1 within 1 of 7"]])
    problem = taktline.parse("\n".join(lines))
    search, cp = (
        taktline.solve(problem, method=m, time_limit=60, workers=1) for m in ("search", "cp")
    )
    assert search.status == cp.status != "feasible"
    assert search.objectives == cp.objectives


@FEWER
@given(sided_drafts())
def test_no_bound_passes_any_valid_balance(draft):
    problem = taktline.parse(draft.text)
    bounds = bounds_of(problem)
    scores = {tuple(values[name] for name in draft.minimize) for _, values in draft.balances()}
    assert not (scores and bounds.rule_out_every_balance())
    for score in sorted(scores)[:6]:
        settled = ()
        for name, value in zip(problem.objectives, score, strict=True):
            assert in_user_terms(problem, name, bounds.after(settled)) <= value + 1e-9
            settled += (round(value ** max(1, name.time_power) / step_of(problem, name)),)


@FEWER
@given(sided_drafts())
def test_windows_keep_a_balance_valid(draft):
    problem = taktline.parse(draft.text)
    incumbent = Incumbent(problem, Clock(60))
    offer_first_balance(incumbent, "test")
    for number in range(2):
        improve_window(incumbent, Options(), 0.02, number)
    if incumbent.best:
        assert draft.sided_values(stations_of(problem, incumbent.best.balance))


def test_the_random_lines_have_waits_and_both_answers():
    optima, waits = [], 0
    for draft in (random_sided_draft(random.Random(seed)) for seed in range(25)):
        optima.append(draft.optimum())
        free = replace(draft, precedence=[], minimize=("stations", "cycle"))
        waits += replace(draft, minimize=free.minimize).optimum() != free.optimum()
    assert 2 <= optima.count(None) <= 12
    assert waits >= 3


@settings(max_examples=settings.default.max_examples // 6)
@given(sided_drafts())
def test_the_form_of_the_model_for_long_lines_is_as_exact(draft):
    cumulative = [Tactic(Style(most_booleans=0), "free", 1)]
    with patch("cpmodel.tactics.tactics", return_value=cumulative):
        result = taktline.solve(taktline.parse(draft.text), method="cp", time_limit=60, workers=1)
    judge(draft, result)
