import json

import pytest
from hypothesis import given

import taktline
from tests.brute_force import drafts, judge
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
