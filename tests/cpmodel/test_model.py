import random

from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import taktline
from cpmodel.model import LineModel
from cpmodel.style import Style
from cpmodel.target import Target
from rulelang.figures import Figures
from rulelang.graph import strongly_connected_components
from tests.brute_force import drafts
from tests.cpmodel.drafts import fifth
from tests.support import balance_of, case

STYLES = [Style(), Style(most_booleans=0), Style(finest=5), Style(is_linear=True)]


@fifth
@given(drafts(most_tasks=4), st.sampled_from(STYLES), st.integers(0, 99))
def test_every_valid_balance_is_a_complete_and_feasible_hint(draft, style, seed):
    balances = list(draft.balances())
    if not balances or (style.is_linear and (draft.confidence or "smoothness" in draft.minimize)):
        return
    stations, crews, _ = random.Random(seed).choice(balances)
    problem = taktline.parse(draft.text)
    figures = Figures(problem, balance_of(problem, stations, crews))
    most = dict(zip(problem.objectives, figures.score, strict=True))
    target = Target(problem.objectives[-1], most, {"stations": len(stations)})
    model = LineModel(problem, target, style, figures.balance).builder.model
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model) == cp_model.OPTIMAL


def test_only_tasks_on_a_circle_get_a_rank():
    problem = taktline.load(case("circular-support.rules"))
    ranked = LineModel(problem, Target(), Style()).variables.rank
    assert sorted(problem.names(ranked)) == ["B", "D"]


def test_windows_count_what_every_alternative_needs():
    tasks = "".join(f"task {name} 4\n" for name in "ABCDE")
    problem = taktline.parse(f"cycle 4\nstations 5\n{tasks}A -> B, C\nB or C -> D")
    windows = LineModel(problem, Target(), Style()).variables.windows
    assert [(w.first, w.last) for w in windows] == [(1, 2), (2, 5), (2, 5), (2, 5), (1, 5)]


def test_a_long_chain_needs_no_recursion():
    arcs = [(task + 1, task) for task in range(4999)] + [(0, 1)]
    assert strongly_connected_components(5000, arcs) == [
        *([task] for task in range(4999, 1, -1)),
        [0, 1],
    ]
