import random

import pytest
from hypothesis import given

import taktline
from rulelang.figures import Figures
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.engine.result import Result
from tests.brute_force import LINE_LIMITS, all_but, drafts, judge, random_draft
from tests.stationsearch.published.direct import run_directly

CHAIN = "cycle 10\n" + "".join(f"task {name} 3\n" for name in "ABCDEF") + "A -> B -> C -> D -> E\n"


def first_balance(problem):
    incumbent = Incumbent(problem, Clock(60))
    offer_first_balance(incumbent, "search")
    return Result.of(incumbent, "search", [])


@given(drafts(most_tasks=4))
def test_it_is_valid_and_claims_nothing_false(draft):
    judge(draft, first_balance(taktline.parse(draft.text)), exact=False)


@given(drafts(all_but(*LINE_LIMITS), most_tasks=8))
def test_it_is_never_worse_than_the_published_rules(draft):
    problem = taktline.parse(draft.text)
    first = first_balance(problem)
    for method in ("rpw", "largest"):
        if published := run_directly(problem, method).balance:
            score = Figures(problem, published).score
            assert first.status == "optimal" or Figures(problem, first.balance).score <= score


def test_it_seldom_misses_where_a_balance_exists():
    problems = [random_draft(random.Random(seed), most_tasks=4) for seed in range(300)]
    solvable = [draft for draft in problems if next(draft.balances(), None)]
    found = sum(bool(first_balance(taktline.parse(draft.text)).stations) for draft in solvable)
    assert found >= 0.97 * len(solvable) > 100


@pytest.mark.parametrize(
    "rules",
    [
        "together B, D",
        "together F, E\ntogether A, C",
        "F at 1\nE at 2",
        "A at 4\napart B, C",
        "F within 1 of E\nE at 5",
        "not A within 3 of B",
        "F with A or F with E\napart F, A",
        "if not A then F",
        "if B xor C then F",
        "E before F",
    ],
)
def test_it_looks_ahead(rules):
    assert first_balance(taktline.parse(CHAIN + rules)).stations


@pytest.mark.parametrize("pace", ["cycle 150", "stations 200"])
def test_a_long_line_with_many_kinds_of_rule_gets_a_tight_balance(pace):
    chance = random.Random(1)
    times = [chance.randint(5, 60) for _ in range(600)]
    lines = [f"task t{n} {time} machine m{n % 9}" for n, time in enumerate(times)]
    lines += [f"t{max(0, n - chance.randint(1, 80))} -> t{n}" for n in range(1, 600)]
    lines += [f"together t{n}, t{n + 9}\napart t{n + 1}, t{n + 2}" for n in range(100, 550, 50)]
    lines += [pace, "machines per station 2", "t500 at 90..95"]
    result = first_balance(taktline.parse("\n".join(lines)))
    assert result.efficiency > 0.8
