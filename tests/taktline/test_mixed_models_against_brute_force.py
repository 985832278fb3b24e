"""Methods, bounds and commands on small mixed lines, straight and U, against trying everything.

Most properties are those of any line, so their tests are run again here on mixed ones.
"""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from tests.brute_force import MIXED, all_but, drafts, judge, random_draft
from tests.brute_force_u import u_drafts
from tests.cpmodel import test_neighbourhood as windows
from tests.ga import test_memetic as memetic
from tests.stationsearch import test_bounds as bounds
from tests.stationsearch.greedy import test_first_balance as first_balance
from tests.stationsearch.local_search import test_local_search as local_search
from tests.stationsearch.test_search import COUNTS, PROVABLE, searched
from tests.taktline import test_u_lines_against_brute_force as u_lines
from tests.taktline.commands.check import test_checks_against_brute_force as checks
from tests.taktline.commands.price import test_price_against_brute_force as prices
from tests.taktline.engine import test_evaluating as evaluating

seeds = st.integers(0, 2**32)
few = settings(max_examples=settings().max_examples // 25)
some = settings(max_examples=settings().max_examples // 8)
# With few other rules, the peak decides more often.
TIMED = ("and", "takes", "crew", "limits", "models")


def mixed_but(*kinds):
    return (*all_but(*kinds), "models")


def straight(kinds=MIXED, *objectives):
    return drafts(kinds, *objectives, most_tasks=4)


def either(kinds=MIXED, *objectives):
    of_u = tuple(kind for kind in kinds if kind != "lines")
    return straight(kinds, *objectives) | u_drafts(of_u, *objectives, most_tasks=4)


def body(test):
    return test.hypothesis.inner_test


def test_the_peak_often_changes_the_answer():
    lines = [random_draft(random.Random(seed), TIMED, most_tasks=4) for seed in range(40)]
    optima = [(d.optimum(), replace(d, peak=None, peak_percent=None).optimum()) for d in lines]
    assert sum(bool(own) and own != free for own, free in optima) >= 6
    assert sum(bool(free) and not own for own, free in optima) >= 1


@pytest.mark.parametrize("method", ["auto", "cp"])
@some
@given(either() | either(TIMED))
def test_the_optimum_is_that_of_brute_force(method, draft):
    problem = taktline.parse(draft.text)
    judge(draft, taktline.solve(problem, method=method, time_limit=600, workers=1))


@few
@given(either(mixed_but("confidence", "heavy", "huge"), COUNTS))
def test_mip_agrees(draft):
    judge(draft, taktline.solve(taktline.parse(draft.text), method="mip", time_limit=600))


@some
@given(
    straight((*PROVABLE, "models"), COUNTS)
    | either(("and", "zoning", "machines", "crew", "models"), ("operators", "cycle"))
)
def test_the_beams_prove_the_optimum_under_the_rules_that_they_know(draft):
    judge(draft, searched(draft.text, "beam", 300))


@few
@given(either() | either(TIMED))
def test_no_rule_leads_the_search_to_a_false_claim(draft):
    judge(draft, searched(draft.text, "", 12), exact=False)


@few
@given(either(mixed_but("crew"), local_search.EXACT_OBJECTIVES))
def test_annealing_alone_reaches_the_optimum(draft):
    body(local_search.test_the_searcher_alone_finds_the_optimum_of_small_lines)(draft)


@few
@given(straight() | straight(TIMED))
def test_the_ga_reaches_the_optimum(draft):
    assert memetic.finds_the_optimum(draft)


@some
@given(straight() | straight(TIMED), seeds)
def test_the_penalty_evaluator_judges_as_the_verifier_does(draft, seed):
    body(evaluating.test_names_the_rules_that_the_verifier_does)(draft, seed)
    body(evaluating.test_next_fit_has_no_penalty_exactly_where_its_balance_is_valid)(draft, seed)


@some
@given(either() | either(TIMED))
def test_the_first_balance_is_valid_and_no_balance_is_below_a_bound(draft):
    body(first_balance.test_it_is_valid_and_claims_nothing_false)(draft)
    module = u_lines if "layout U" in draft.text else bounds
    body(module.test_no_valid_balance_is_below_a_bound)(draft)


@few
@given(straight(), seeds)
def test_a_section_allows_exactly_what_the_whole_line_does(draft, seed):
    body(windows.test_a_section_allows_exactly_what_the_whole_line_does)(draft, seed)


@some
@given(st.sampled_from([MIXED, TIMED]), seeds.map(random.Random))
def test_verify_accepts_exactly_the_valid_balances(tmp_path_factory, kinds, chance):
    body(checks.test_verify_accepts_exactly_the_valid_balances)(tmp_path_factory, kinds, chance)


@few
@given(st.sampled_from([mixed_but("lines"), TIMED]), seeds.map(random.Random))
def test_verify_accepts_exactly_the_valid_balances_of_a_u(tmp_path_factory, kinds, chance):
    u_lines.assert_verify_is_exact(tmp_path_factory, kinds, chance)


@few
@given(st.sampled_from([MIXED, TIMED]), seeds.map(random.Random))
def test_check_finds_an_error_exactly_where_no_balance_exists(kinds, chance):
    body(checks.test_an_error_is_reported_exactly_where_no_balance_exists)(kinds, chance)


@few
@given(seeds.map(random.Random))
def test_each_conflict_is_minimal_and_its_repair_is_smallest(chance):
    kinds = ("and", "zoning", "limits", "crew", "models")
    body(checks.test_each_conflict_is_minimal_and_its_repair_is_smallest)(kinds, chance)


@few
@given(drafts(mixed_but("groups"), most_tasks=3))
def test_prices_agree(draft):
    prices.assert_agrees(draft)


@few
@given(drafts(TIMED, most_tasks=4, needs_cycle=True))
def test_each_quantity_of_a_sweep_gets_the_optimum(draft):
    sweep = taktline.sweep(taktline.parse(draft.text), range(9, 46, 2), working_time=120, workers=1)
    for row in sweep.rows:
        alone = replace(draft, cycle=Fraction(120, row.demand), minimize=("operators",))
        assert row.proved
        assert [row.operators] == (alone.optimum() or [None])
