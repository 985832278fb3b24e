import _thread
import json
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor

import pytest

import taktline
from taktline.commands.solve.many import solving
from taktline.engine import cluster
from tests.support import ROOT, case, run

JEANS, POCKET = case("jeans.rules"), case("back-pocket.rules")


class KillsItsWorker:
    def __fspath__(self):
        return "deadly.rules"

    def __reduce__(self):
        return os._exit, (7,)


class InPlace(Executor):
    """Runs each job at once, keeps its arguments, and breaks after `lasts` of them."""

    def __init__(self, lasts=99):
        self.jobs, self.lasts = [], lasts

    def submit(self, fn, /, *args):
        self.jobs.append(args)
        future = Future()
        if len(self.jobs) > self.lasts:
            future.set_exception(BrokenExecutor())
        else:
            future.set_result(fn(*args))
        return future


@pytest.fixture
def models(tmp_path):
    texts = {
        "coat": "task A 6 machine Overlock\ntask B 6 machine Overlock\ntask C 1 machine iron",
        "vest": "task A 6 machine overlock\ntask B 1 machine bartack",
        "long": "task A 60",
        "typo": "task A",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.rules").write_text(f"cycle 10\n{text}\n")
    return {name: tmp_path / f"{name}.rules" for name in texts}


@pytest.fixture
def in_threads(monkeypatch):
    monkeypatch.setattr(solving, "WorkerProcesses", ThreadPoolExecutor)


def operators(answer):
    return [model.result and model.result.operators for model in answer.results]


@pytest.mark.faulty
def test_neither_a_bad_file_nor_a_dead_process_loses_the_others(models):
    sources = [JEANS, KillsItsWorker(), models["typo"], "missing.rules", taktline.load(POCKET)]
    answer = taktline.solve_many(sources, method="network", workers=1)
    assert operators(answer) == [4, None, None, None, 6]
    codes = [model.findings[0].code for model in answer.results if model.status == "error"]
    assert codes == ["crash", "syntax", "file"]


def test_a_script_needs_no_main_guard_and_prints_nothing_else():
    script = f"import taktline; print(taktline.solve_many([{str(JEANS)!r}], method='rpw').results)"
    done = subprocess.run(
        [sys.executable, "-"], input=script, capture_output=True, text=True, cwd=ROOT
    )
    assert (done.stdout.count("\n"), done.stderr) == (1, "")
    assert "status='error'" not in done.stdout


def test_an_executor_gets_problems_since_it_may_not_see_the_files(models):
    executor = InPlace()
    answer = taktline.solve_many([models["coat"], JEANS], executor, method="rpw", cycle=20)
    assert operators(answer) == [1, 1]
    assert [(type(job.source), threads) for job, threads in executor.jobs] == [
        (taktline.Problem, 1)
    ] * 2


@pytest.mark.usefixtures("in_threads")
def test_what_a_broken_executor_drops_is_done_here():
    answer = taktline.solve_many([JEANS, POCKET, JEANS], InPlace(lasts=1), method="network")
    assert operators(answer) == [4, 6, 4]


@pytest.mark.usefixtures("in_threads")
@pytest.mark.parametrize(("files", "expected"), [(2, [2, 3]), (7, [1] * 7)])
def test_the_threads_are_shared_out(monkeypatch, files, expected):
    given = []

    def solve(problem, workers, **options):
        given.append(workers)
        return taktline.solve(problem, **options)

    monkeypatch.setattr(solving, "solve", solve)
    taktline.solve_many([JEANS] * files, method="rpw", workers=5)
    assert sorted(given) == expected


def test_ctrl_c_keeps_what_is_done_and_stops_what_runs():
    endless = taktline.parse("stations 4\n" + "".join(f"task t{n} {50 + n}\n" for n in range(16)))

    def interrupt_soon(model):
        if model.file == str(JEANS):
            threading.Timer(0.5, _thread.interrupt_main).start()

    answer = taktline.solve_many(
        [JEANS, endless, POCKET],
        method="network",
        time_limit=600,
        workers=1,
        on_result=interrupt_soon,
    )
    assert answer.interrupted
    assert [model.status for model in answer.results] == ["optimal", "unknown", "unknown"]
    assert answer.results[1].result.interrupted
    assert answer.results[2].result is None


def test_a_bad_option_is_refused_once():
    with pytest.raises(taktline.InputError, match="no method"):
        taktline.solve_many([JEANS, POCKET], method="rwp")


@pytest.mark.usefixtures("in_threads")
def test_the_models_stand_side_by_side_with_their_machines(models):
    answer = run("solve", models["coat"], models["vest"], "--method", "network")
    lines = [" ".join(line.split()) for line in answer.stdout.splitlines()]
    assert answer.exit_code == 0
    assert {"Overlock 2 1 2", "bartack - 1 1", "iron 1 - 1"} <= set(lines)


@pytest.mark.usefixtures("in_threads")
@pytest.mark.parametrize(
    ("names", "statuses", "code"),
    [
        (["coat", "long"], ["optimal", "infeasible"], 1),
        (["long", "typo", "coat"], ["infeasible", "error", "optimal"], 2),
    ],
)
def test_json_and_exit_status(models, tmp_path, names, statuses, code):
    files, output = [str(models[name]) for name in names], tmp_path / "many.json"
    answer = run("solve", *files, "--method", "network", "--json", "-o", output)
    document = json.loads(answer.stdout)
    assert answer.exit_code == code
    assert [(r["file"], r["status"]) for r in document["results"]] == list(
        zip(files, statuses, strict=True)
    )
    assert json.loads(output.read_text()) == document


def test_the_answer_is_printed_though_an_output_then_fails(tmp_path, monkeypatch):
    lost, kept = tmp_path / "folder" / "a.json", tmp_path / "b.json"
    lost.parent.mkdir()
    real = taktline.solve

    def solve(*arguments, **options):
        lost.parent.rmdir()
        return real(*arguments, **options)

    monkeypatch.setattr("taktline.engine.solving.solve", solve)
    answer = run("solve", JEANS, "--method", "network", "--json", "-o", lost, "-o", kept)
    assert answer.exit_code == 2
    assert json.loads(answer.stdout) == json.loads(kept.read_text())
    assert "cannot be written" in answer.stderr


def test_a_dask_cluster_runs_the_same_jobs(models):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as local:
        options = ("--method", "network", "--json", "--scheduler", local.scheduler_address)
        several = run("solve", JEANS, models["typo"], POCKET, *options)
        single = run("solve", POCKET, *options)
    assert [r.get("operators") for r in json.loads(several.stdout)["results"]] == [4, None, 6]
    assert json.loads(single.stdout)["operators"] == 6


def test_a_scheduler_that_does_not_answer_is_explained(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        answer = run("solve", JEANS, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert answer.exit_code == 2
    assert "cannot be reached" in answer.stderr


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    answer = run("solve", JEANS, "--scheduler", "unused")
    assert answer.exit_code == 2
    assert 'pip install ".[dask]"' in answer.stderr
