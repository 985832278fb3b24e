import json
import random
import subprocess
import sys

import pytest
from hypothesis import given, settings
from ortools.linear_solver.python import model_builder

import taktline
from cpmodel.export import export_model
from tests.brute_force import drafts, random_draft
from tests.cpmodel.drafts import LINEAR_OBJECTIVES, LINEAR_RULES, fifth
from tests.support import case

# HiGHS reads both formats, but cannot be loaded beside OR-Tools.
READ_WITH_HIGHS = """
import json, sys, highspy
optima = []
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(path) == highspy.HighsStatus.kOk, path
    highs.run()
    status = highs.modelStatusToString(highs.getModelStatus())
    optima.append(highs.getObjectiveValue() if status == "Optimal" else status)
print(json.dumps(optima))
"""


def first_optima(problems, format, folder):
    paths = [folder / f"{number}.{format}" for number in range(len(problems))]
    for path, problem in zip(paths, problems, strict=True):
        path.write_text(export_model(problem, format), encoding="ascii")
    command = [sys.executable, "-c", READ_WITH_HIGHS, *(path.name for path in paths)]
    return json.loads(subprocess.check_output(command, cwd=folder))


def all_optima(problem):
    """Follow the file's own instructions for the later objectives."""
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_string(export_model(problem, "mps"))
    columns = {column.name: column for column in model.get_variables()}
    optima = []
    for name in problem.objectives:
        if optima:
            model.minimize(columns[name])
        if solver.solve(model) == model_builder.SolveStatus.INFEASIBLE:
            return None
        optima.append(solver.objective_value)
        columns[name].upper_bound = solver.objective_value + 1e-6
    return optima


@fifth
@given(drafts(LINEAR_RULES, LINEAR_OBJECTIVES, most_tasks=4))
def test_a_solver_finds_every_objective_in_the_file(draft):
    assert all_optima(taktline.parse(draft.text)) == pytest.approx(draft.optimum(), abs=1e-4)


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_another_solver_reads_the_same_optimum(format, tmp_path):
    seeds = range(min(500, settings().max_examples // 5))
    lines = [random_draft(random.Random(s), LINEAR_RULES, LINEAR_OBJECTIVES, 4) for s in seeds]
    expected = [(draft.optimum() or ["Infeasible"])[0] for draft in lines]
    problems = [taktline.parse(draft.text) for draft in lines]
    assert first_optima(problems, format, tmp_path) == pytest.approx(expected, abs=1e-4)


def test_objectives_are_in_the_users_units():
    assert all_optima(taktline.load(case("jeans.rules"))) == pytest.approx([4, 0, 1.75])
    text = "cycle 5\ntask A 4\ntask B 3\nprefer A with B weight 0.25\nprefer A at 1 weight 1.5"
    assert all_optima(taktline.parse(text)) == pytest.approx([2, 0.25, 4])


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_names_stay_comments(format, tmp_path):
    names = ["End", "ENDATA", "a: x >= 9", "*\\ Maximize \\*", "yaka_ütü", "ş" * 300, "'MARKER'"]
    tasks = "".join(f'task "{name}" 3\n' for name in names)
    problem = taktline.parse(f'name "Bounds"\ncycle 6\n{tasks}')
    lines = export_model(problem, format).splitlines()
    assert max(map(len, lines)) < 255
    assert sum(line[2:].startswith("t") and " is task " in line for line in lines) == len(names)
    assert first_optima([problem], format, tmp_path) == pytest.approx([4])


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("cycle 9\nconfidence 90%", "confidence 90%"),
        ("cycle 9\nminimize operators, smoothness", "smoothness"),
        ("cycle 9\ntask C 0.0000001", "times are too fine"),
        ("cycle 9\ntask C 1 strain 0.0000001\nstrain per station 2", "`strain` are too fine"),
        ("", "nothing to minimise"),
    ],
)
def test_no_rule_is_dropped_or_rounded(rules, cause):
    problem = taktline.parse(f"task A 4 sd 1 strain 2\ntask B 3\n{rules}")
    with pytest.raises(taktline.InputError, match=cause):
        export_model(problem, "lp")
