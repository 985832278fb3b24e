import random

from hypothesis import given
from hypothesis import strategies as st

import taktline
from cpmodel.feasibility import RuleModel, find_balance
from rulelang.balance import Balance
from rulelang.constraints import Choice, Placement, Precedence
from rulelang.figures import Figures
from rulelang.verifier import is_valid, violations
from tests.brute_force import drafts
from tests.cpmodel.drafts import fifth
from tests.support import balance_of, case


def rules_of(problem):
    return [c for c in problem.constraints if isinstance(c, Precedence | Choice | Placement)]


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


@fifth
@given(drafts(most_tasks=4), st.integers(0, 99))
def test_switching_rules_off_is_like_deleting_them(draft, seed):
    problem = taktline.parse(draft.text)
    rules = rules_of(problem)
    model, chance = RuleModel(problem, rules), random.Random(seed)
    for _ in range(2):
        off = {rule for rule in rules if chance.random() < 0.4}
        rest = problem.with_constraints(c for c in problem.constraints if c not in off)
        answer = model.find([model.holds(rule) for rule in rules if rule not in off], 60)
        if isinstance(find_balance(rest, 60), Balance):
            assert is_valid(rest, answer)
        else:
            assert answer == "infeasible"


@fifth
@given(drafts(most_tasks=4), st.sampled_from(["precedence", "placements", "choices"]))
def test_a_rule_is_broken_exactly_where_the_others_allow_it(draft, kind):
    if not getattr(draft, kind):
        return
    problem = taktline.parse(draft.text)
    rules = rules_of(problem)
    of_kind = {"precedence": Precedence, "placements": Placement, "choices": Choice}[kind]
    source = max((r.source for r in problem.all(of_kind)), key=lambda s: s.location.line)
    last = [rule for rule in rules if rule.source == source]
    getattr(draft, kind).pop()
    balances = [balance_of(problem, stations, crews) for stations, crews, _ in draft.balances()]
    broken = {v.constraint for b in balances for v in violations(Figures(problem, b))}

    model = RuleModel(problem, rules)
    others = [model.holds(rule) for rule in rules if rule not in last]
    for rule in last:
        answer = model.find([*others, model.broken(rule)], 60)
        if rule in broken:
            found = {violation.constraint for violation in violations(Figures(problem, answer))}
            assert rule in found
            assert found <= set(last)
        else:
            assert answer == "infeasible"
