from hypothesis import given

import taktline
from cpmodel.feasibility import find_balance
from rulelang.verifier import is_valid
from tests.brute_force import drafts
from tests.cpmodel.drafts import fifth
from tests.support import case


@fifth
@given(drafts(most_tasks=4))
def test_a_balance_is_found_exactly_where_there_is_one(draft):
    problem = taktline.parse(draft.text)
    answer = find_balance(problem, 60)
    if next(draft.balances(), None) is None:
        assert answer == "infeasible"
    else:
        assert is_valid(problem, answer)


def test_a_line_needs_no_cycle_and_no_limit():
    problem = taktline.parse("task A 1\ntask B 2\nB -> A\nnot A within 7 of B")
    assert is_valid(problem, find_balance(problem, 60))


def test_no_time_gives_no_answer():
    assert find_balance(taktline.load(case("shorts.rules")), 0) == "unknown"
