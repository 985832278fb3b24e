from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import taktline
from tests.brute_force import drafts, judge
from tests.cpmodel.drafts import (
    LINEAR_OBJECTIVES,
    LINEAR_RULES,
    circles,
    fifth,
    huge_ticks,
    judge_exactly,
    wide_placements,
)
from tests.support import case


def solve(source, **options):
    return taktline.solve(source, method="mip", time_limit=60, **options)


@fifth
@given(drafts(LINEAR_RULES, LINEAR_OBJECTIVES))
def test_it_agrees_with_brute_force(draft):
    judge(draft, solve(taktline.parse(draft.text)))


@fifth
@given(st.one_of(circles(), wide_placements(LINEAR_OBJECTIVES)))
def test_it_agrees_on_circles_and_empty_stations(draft):
    judge(draft, solve(taktline.parse(draft.text)))


@fifth
@given(huge_ticks(LINEAR_OBJECTIVES))
def test_floating_point_loses_no_tick(draft):
    judge_exactly(draft, solve(taktline.parse(draft.text)))


@pytest.mark.parametrize(
    ("name", "operators"),
    [("parallel-lines.rules", 5), ("back-pocket.rules", 6), ("circular-support.rules", 3)],
)
def test_it_proves_the_cases_and_prints_nothing(name, operators, capfd):
    # The first balance would settle some of them with no solver at all.
    with patch("cpmodel.mip.offer_first_balance"):
        result = solve(case(name))
    assert (result.status, result.objectives[0].value) == ("optimal", operators)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("rules", "named"),
    [
        ("confidence 90%", "confidence 90%"),
        ("minimize operators, smoothness", "smoothness"),
        ("prefer A with B weight 0.0000001\nW: prefer A at 1", "W"),
    ],
)
def test_it_refuses_by_name(rules, named):
    with pytest.raises(taktline.InputError, match=named) as refused:
        solve(taktline.parse(f"cycle 9\ntask A 4 sd 1\ntask B 3\n{rules}"))
    assert [finding.code for finding in refused.value.findings] == ["unsupported"]
