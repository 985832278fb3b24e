import json

import pytest
from hypothesis import given

import taktline
from stationsearch.published.task_sets import TaskSets
from tests.brute_force import LINE_LIMITS, OBJECTIVES, PLACE_RULES, all_but, drafts, judge
from tests.stationsearch.published.direct import run_directly
from tests.support import case

RULES = all_but("others", *LINE_LIMITS)
PROVABLE = tuple(name for name in OBJECTIVES if name != "smoothness")
EXPECTED = json.loads(case("expected.json").read_text())


def solved(draft):
    return run_directly(taktline.parse(draft.text), "network")


@given(drafts(RULES, PROVABLE, most_tasks=4))
def test_it_is_exact_under_every_kind_of_rule(draft):
    judge(draft, solved(draft))


@given(drafts(("and", "routes", *PLACE_RULES), PROVABLE, most_tasks=4))
def test_it_is_exact_under_many_placement_rules(draft):
    judge(draft, solved(draft))


@given(drafts(RULES, ("smoothness", "operators"), most_tasks=4))
def test_it_claims_nothing_false_about_smoothness(draft):
    result = solved(draft)
    assert result.status != "unknown"
    judge(draft, result, exact=False)


@pytest.mark.parametrize("name", [name for name in EXPECTED if "shorts" not in name])
def test_it_proves_the_small_cases(name):
    result = taktline.solve(case(name), method="network", time_limit=60)
    assert result.status == "optimal"
    values = {goal.name: goal.value for goal in result.objectives}
    assert values == pytest.approx(EXPECTED[name], abs=1e-3)


def test_the_papers_example_has_its_65_states_and_the_empty_one():
    *_, states = TaskSets(taktline.load(case("parallel-lines.rules"))).generate()
    assert states == 66


def test_past_the_state_limit_it_stops_with_a_message():
    file = case("parallel-lines.rules")
    assert len(taktline.solve(file, method="network", state_limit=66).stations) == 5
    with pytest.raises(taktline.InputError, match="more than 65 states") as stopped:
        taktline.solve(file, method="network", state_limit=65)
    assert stopped.value.findings[0].code == "limit"
