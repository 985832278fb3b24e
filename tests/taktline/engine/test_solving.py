import json
import pickle
import subprocess
import sys

import pytest
from hypothesis import given, settings

import taktline
from rulelang.balance import Balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import EngineError, Incumbent
from stationsearch.run.method import Options
from taktline.engine import auto
from taktline.engine.result import Result
from tests.brute_force import drafts, judge
from tests.support import ROOT, case, run

EXPECTED = json.loads(case("expected.json").read_text())
# No test waits for this: each run ends with a proof.
AMPLE = 300


@pytest.mark.parametrize("name", EXPECTED)
def test_the_cases_reach_their_values(name):
    result = taktline.solve(case(name), time_limit=AMPLE)
    values = {goal.name: goal.value for goal in result.objectives if goal.name in EXPECTED[name]}
    assert result.status == "optimal"
    assert values == pytest.approx(EXPECTED[name], abs=0.001)


@given(drafts())
def test_auto_agrees_with_brute_force(draft):
    judge(draft, taktline.solve(taktline.parse(draft.text), time_limit=AMPLE))


@settings(max_examples=60)
@given(drafts())
def test_so_does_the_portfolio_that_larger_lines_get(draft):
    incumbent = Incumbent(taktline.parse(draft.text), Clock(AMPLE))
    if not incumbent.is_over:
        auto.run_portfolio(incumbent, Options(workers=2))
    judge(draft, Result.of(incumbent, "auto", []))


@pytest.mark.parametrize("method", ["auto", "search"])
def test_one_worker_repeats_its_run(method):
    options = {"method": method, "workers": 1, "seed": 3, "cycle": 76, "time_limit": AMPLE}
    first, second = (taktline.solve(case("shorts-or.rules"), **options) for _ in range(2))
    assert first.status == "optimal"
    assert first.to_dict() == second.to_dict()


def test_ctrl_c_returns_the_best_balance_so_far():
    def interrupt(progress):
        if progress.value is not None:
            raise KeyboardInterrupt

    options = {"minimize": "operators, smoothness", "time_limit": AMPLE, "progress": interrupt}
    result = taktline.solve(case("shorts.rules"), **options)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert taktline.verify(result.problem, result).valid


@pytest.mark.parametrize("method", ["auto", "rpw"])
def test_a_conflict_in_a_large_line_is_proved_and_named(method):
    text = "cycle 100\n" + "".join(f"task {n} {7 + n * 13 % 31}\n" for n in range(600))
    text += "".join(f"{n - 20} or {n - 9} -> {n}\n" for n in range(20, 600))
    text += "R1: together 500, 503\nR2: apart 503, 501\nR3: together 501, 500"
    result = taktline.solve(taktline.parse(text), method=method, time_limit=AMPLE)
    assert result.status == "infeasible"
    assert [(f.code, set(f.rules)) for f in result.findings] == [("conflict", {"R1", "R2", "R3"})]


def test_a_result_survives_pickling():
    result = taktline.solve(case("routes.rules"))
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize(
    "options",
    [{"method": "cpsat"}, {"time_limit": -1}, {"workers": 0}, {"cycle": 0}, {"minimize": ["x"]}],
)
def test_a_bad_call_is_an_input_error(options):
    with pytest.raises(taktline.InputError) as raised:
        taktline.solve(case("jeans.rules"), **options)
    assert [finding.code for finding in raised.value.findings] == ["bad-value"]


def test_a_line_with_no_limit_is_told_what_to_add():
    with pytest.raises(taktline.InputError, match="--cycle and --stations"):
        taktline.solve(taktline.parse("task A 1"))


class TestIncumbent:
    @pytest.fixture
    def incumbent(self):
        return Incumbent(taktline.parse("cycle 5\ntask A 2\ntask B 3\nA -> B"), Clock(AMPLE))

    def test_an_invalid_balance_is_never_kept(self, incumbent):
        assert not incumbent.offer_if_valid(Balance.of([[1, 0]]), "test")
        with pytest.raises(EngineError):
            incumbent.offer(Balance.of([[1, 0]]), "test")
        assert incumbent.best is None

    def test_a_false_bound_is_caught(self, incumbent):
        incumbent.raise_bound((), 2)
        with pytest.raises(EngineError):
            incumbent.offer(Balance.of([[0, 1]]), "test")

    def test_a_later_objective_is_not_proved_before_the_first(self, incumbent):
        incumbent.offer(Balance.of([[0], [1]]), "test")
        result = Result.of(incumbent, "test", [])
        assert (result.status, [o.proved for o in result.objectives]) == ("feasible", [False] * 3)


class TestCommand:
    def test_json(self):
        document = json.loads(run("solve", case("jeans.rules"), "--json").stdout)
        expected = {"format": 1, "status": "optimal", "unit": "min", "operators": 4, "cycle": 1.75}
        expected |= {"cycle_limit": 2, "efficiency": 1, "efficiency_at_limit": 0.875}
        assert expected.items() <= document.items()
        assert {"name": "operators", "value": 4, "bound": 4, "proved": True} in document[
            "objectives"
        ]
        assert [station["load"] for station in document["stations"]] == [1.75] * 4

    def test_the_terminal_shows_routes_and_unmet_preferences(self):
        assert "rivet, skipping glue" in run("solve", case("xor-after-then.rules")).stdout
        assert "prefer A with D weight 5" in run("solve", case("prefer.rules")).stdout

    @pytest.mark.parametrize(
        ("options", "status", "code"),
        [
            (["--stations", "3"], 1, "conflict"),
            (["--rule", "12 -> 1", "--rule", "1 -> 12"], 1, "deadlock"),
            (["--rule", "1 -> 99"], 2, "unknown-task"),
            (["--time-limit", "0"], 3, "unsolved"),
        ],
    )
    def test_exit_statuses(self, options, status, code):
        answer = run("solve", case("jeans.rules"), "--json", *options)
        assert answer.exit_code == status
        assert code in [finding["code"] for finding in json.loads(answer.stdout)["findings"]]

    def test_an_error_shows_its_line_on_standard_error(self, tmp_path):
        (tmp_path / "a.rules").write_text("task A 0,75")
        answer = run("solve", tmp_path / "a.rules")
        assert (answer.exit_code, answer.stdout) == (2, "")
        assert "a.rules:1:9\n   | task A 0,75\n   |         ^\n" in answer.stderr

    def test_names_stay_text(self):
        name = "[bold red]:smile:\x1b[2J"
        printed = run("solve", case("takes.rules"), "--rule", f'name "{name}"').stdout
        assert "[bold red]:smile:\ufffd[2J" in printed


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy", "lark", "ortools"}), (["solve", "examples/jeans.rules"], {"numba"})],
)
def test_what_is_not_needed_is_not_imported(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "taktline", *arguments]
    finished = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "typer" in imported
    assert not unwanted & imported
