import json
from functools import partial
from unittest.mock import patch

import pytest
from hypothesis import given

import taktline
from cpmodel.sat import SatSolver
from cpmodel.style import Style
from tests.brute_force import drafts, judge
from tests.cpmodel.drafts import circles, huge_ticks, judge_exactly, wide_placements
from tests.support import case

EXPECTED = json.loads(case("expected.json").read_text())


def solve(source, **options):
    return taktline.solve(source, method="cp", **{"workers": 1, "time_limit": 60} | options)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_cases_reach_their_values(name):
    result = solve(case(name), minimize=list(EXPECTED[name]))
    assert result.status == "optimal"
    values = {objective.name: objective.value for objective in result.objectives}
    assert values == pytest.approx(EXPECTED[name], abs=1e-3)


@given(drafts())
def test_it_agrees_with_brute_force(draft):
    judge(draft, solve(taktline.parse(draft.text)))


@given(circles())
def test_or_rules_cannot_support_each_other_in_a_circle(draft):
    judge(draft, solve(taktline.parse(draft.text)))


@given(wide_placements())
def test_rules_get_the_empty_stations_that_they_call_for(draft):
    judge(draft, solve(taktline.parse(draft.text)))


@given(huge_ticks())
def test_one_tick_in_trillions_counts(draft):
    judge_exactly(draft, solve(taktline.parse(draft.text)))


@given(drafts())
def test_the_cumulative_form_agrees_with_brute_force(draft):
    with patch("cpmodel.cp.SatSolver", partial(SatSolver, style=Style(most_booleans=0))):
        judge(draft, solve(taktline.parse(draft.text)))


@given(drafts(most_tasks=4))
def test_a_coarse_grid_changes_no_answer(draft):
    with patch("cpmodel.cp.SatSolver", partial(SatSolver, style=Style(finest=5))):
        judge(draft, solve(taktline.parse(draft.text)))
