import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import taktline
from cpmodel.neighbourhood import improve_window
from cpmodel.section import Section
from rulelang.balance import Balance, Station
from rulelang.figures import Figures, in_user_terms
from rulelang.verifier import is_valid
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from tests.brute_force import drafts
from tests.cpmodel.drafts import fifth
from tests.support import balance_of, case


def some_balance(draft, chance):
    balances = list(draft.balances())
    if not balances:
        return None
    problem = taktline.parse(draft.text)
    return Figures(problem, balance_of(problem, *chance.choice(balances)[:2]))


@fifth
@given(drafts(most_tasks=4), st.integers(0, 99))
def test_a_section_allows_exactly_what_the_whole_line_does(draft, seed):
    chance = random.Random(seed)
    if not (whole := some_balance(draft, chance)):
        return
    start, end = sorted(chance.sample(range(len(whole.balance.stations) + 1), 2))
    section = Section(whole, start, end)
    tasks, unmet = list(section.balance.order), Figures(section.problem, section.balance)
    elsewhere = whole.value("preferences") - unmet.value("preferences")
    for _ in range(20 if tasks else 0):
        chance.shuffle(tasks)
        places = [chance.randrange(end - start) for _ in tasks[1:]] + [end - start - 1]
        balance = Balance(
            tuple(
                Station(
                    tuple(task for task, at in zip(tasks, places, strict=True) if at == place),
                    chance.randint(1, draft.crew),
                )
                for place in range(end - start)
            )
        )
        (line,) = section.put_back(balance)
        assert is_valid(section.problem, balance) == is_valid(whole.problem, line)
        inside = Figures(section.problem, balance).value("preferences")
        assert inside + elsewhere == Figures(whole.problem, line).value("preferences")


@fifth
@given(drafts(most_tasks=4), st.integers(0, 99))
def test_a_window_says_whether_it_improved_the_line(draft, seed):
    if not (start := some_balance(draft, random.Random(seed))):
        return
    incumbent = Incumbent(start.problem, Clock(60))
    incumbent.offer(start.balance, "test")
    improved = improve_window(incumbent, Options(), 0.05, seed)
    assert improved == (incumbent.best.score < start.score)


@pytest.mark.parametrize(
    ("objective", "reached"),
    [("operators", 29), ("machines", 48), ("smoothness", 150)],
)
def test_windows_mend_a_line_with_one_task_a_station(objective, reached):
    problem = taktline.load(case("shorts.rules"), minimize=objective)
    incumbent = Incumbent(problem, Clock(60))
    order = taktline.solve(problem, method="cp", minimize="stations", workers=1).balance.order
    incumbent.offer(Balance.of([task] for task in order), "test")

    def value():
        return in_user_terms(problem, problem.objectives[0], incumbent.goal().value)

    assert value() > 1.4 * reached
    for round_number in range(60):
        if value() > reached:
            improve_window(incumbent, Options(), 0.02, round_number)
    assert value() <= reached
