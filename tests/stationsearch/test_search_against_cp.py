"""Lines too large for brute force, where the search's proofs meet CP-SAT's."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st

import taktline


def middling_line(chance):
    size, cycle = chance.randint(12, 20), chance.choice([20, 50])
    lines = [
        f"task {task} {chance.randint(1, chance.choice([cycle // 3, 2 * cycle // 3]))} "
        f"machine m{chance.randrange(4)} strain {chance.randint(0, 4)}"
        for task in range(size)
    ]
    share_of_or = chance.choice([0, 0.4])
    for task in range(2, size):
        first, second = chance.sample(range(max(0, task - 5), task), 2)
        if chance.random() < share_of_or:
            later = chance.randrange(task + 1, size + 1) % size
            lines.append(f"if ({first} and {second}) or {later} then {task}")
        elif chance.random() < 0.8:
            lines.append(f"{first} -> {task}")
    for _ in range(chance.choice([0, 2, 4])):
        task, station = chance.randrange(size - 3), chance.randint(1, 5)
        pair = f"{task}, {task + chance.randint(1, 3)}"
        lines.append(
            chance.choice(
                [f"together {pair}", f"apart {pair}", f"{task} at {station}..{station + 3}"]
            )
        )
    lines += chance.choice([[], [], ["machines per station 2"], ["strain per station 6"]])
    if not any(" at " in line for line in lines) and size < 15 and chance.random() < 0.7:
        lines.append(f"operators per station 3{chance.choice(['', ' when needed'])}")
        cycle //= 2
    return "\n".join([*lines, f"cycle {cycle}", "minimize operators, cycle"])


@settings(max_examples=settings().max_examples // 3)
@given(st.integers(0, 2**32).map(random.Random).map(middling_line))
def test_both_prove_the_same(text):
    problem = taktline.parse(text)
    search, cp = (taktline.solve(problem, method=m, time_limit=120) for m in ("search", "cp"))
    assert search.status in ("optimal", "infeasible")
    assert (search.status, search.objectives) == (cp.status, cp.objectives)
