import pytest
from hypothesis import given
from hypothesis import strategies as st

import taktline
from rulelang.figures import Figures, in_user_terms
from rulelang.objectives import Objective
from rulelang.verifier import is_valid, violations
from tests.brute_force import drafts, random_balance
from tests.support import balance_of, case


@given(drafts(), st.randoms(use_true_random=True))
def test_agrees_with_an_independent_reading_of_the_language(draft, chance):
    problem = taktline.parse(draft.text)
    valid = [(stations, crews) for stations, crews, _ in draft.balances()]
    samples = chance.sample(valid, min(10, len(valid)))
    for stations, crews in samples + [random_balance(chance, draft) for _ in range(30)]:
        balance = balance_of(problem, stations, crews)
        expected = draft.values(stations, crews)
        assert is_valid(problem, balance) == (expected is not None)
        if expected:
            figures = Figures(problem, balance)
            values = {o: in_user_terms(problem, o, figures.value(o)) for o in Objective}
            assert values == pytest.approx(expected)


def test_rules_cannot_support_each_other_in_a_circle():
    problem = taktline.load(case("circular-support.rules"))
    for first_station in ("BD", "DB"):
        assert not is_valid(problem, balance_of(problem, [first_station, "AC"]))


@pytest.mark.parametrize(
    ("stations", "crews", "flaw"),
    [
        (["A"], [1], "missing-task"),
        (["AB", "A"], [1, 1], "repeated-task"),
        (["AB", ""], [1, 1], "empty-last-station"),
        (["AB"], [2], "staffing"),
        (["", "AB"], [0, 1], "staffing"),
    ],
)
def test_flaws_of_shape(stations, crews, flaw):
    problem = taktline.parse("task A 1\ntask B 1")
    found = violations(Figures(problem, balance_of(problem, stations, crews)))
    assert [violation.flaw for violation in found] == [flaw]
