from operator import mul

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import taktline
from cpmodel.sat import SatSolver
from cpmodel.solver import whole_bound
from tests.brute_force import judge
from tests.cpmodel.drafts import fifth, weighty
from tests.support import ROOT


@pytest.mark.parametrize("method", ["auto", "cp", "mip"])
def test_a_bound_just_above_a_whole_number_is_that_number(method):
    result = taktline.solve(ROOT / "tests/faults/bound-rounding.rules", method=method, workers=1)
    assert result.status == "optimal"
    assert {goal.name: goal.value for goal in result.objectives}["preferences"] == 27


@given(st.integers(0, 2**52), st.floats(-1e-12, 1e-12))
def test_rounding_error_never_raises_a_bound(whole, error):
    bound = whole_bound(whole * (1 + error) + error)
    assert whole * (1 - 1e-8) <= bound <= whole


@pytest.mark.parametrize(
    ("method", "weights"), [("auto", "huge"), ("cp", "huge"), ("cp", "heavy"), ("mip", "heavy")]
)
@fifth
@given(data=st.data())
def test_heavy_preferences_agree_with_brute_force(method, weights, data):
    draft = data.draw(weighty(weights))
    problem = taktline.parse(draft.text)
    judge(draft, taktline.solve(problem, method=method, workers=1, time_limit=60))


def test_coefficients_that_sum_past_32_bits_cut_off_no_solution():
    """With or-tools issue 5293 unguarded, CP-SAT 9.15 proves 21."""
    model = cp_model.CpModel()
    sizes = [700_000_009, 1_100_000_002, 1_000_000_006, 1_200_000_001, 700_000_006]
    *items, is_capped = literals = [model.new_bool_var("") for _ in range(6)]
    model.add_at_most_one(items[1], items[3])
    model.add(sum(map(mul, sizes, items)) <= 2_300_000_000).only_enforce_if(is_capped)
    model.maximize(sum(map(mul, [2, 3, 7, 7, 7, 7], literals)))
    solver = SatSolver()._configured()
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 2 + 7 + 7 + 7)
