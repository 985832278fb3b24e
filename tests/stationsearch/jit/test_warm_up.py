"""Which kernels a run compiles, in which process, and what the clock makes of it."""

import importlib
import os
import sys
import threading
from collections import Counter
from contextlib import closing, nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

import taktline
from ga.decoding import warm_up_decoding
from rulelang.support import WITH_LINE_LIMITS
from stationsearch import search
from stationsearch.local_search.search import warm_up_annealing, warm_up_packing
from stationsearch.run import clock
from stationsearch.run.clock import Clock, CompilingWatch
from stationsearch.run.compiling import Compiling
from stationsearch.run.method import Options
from stationsearch.run.portfolio import Portfolio
from stationsearch.run.warm_up import WarmUp, tiny_run
from taktline.engine.auto import compile_kernels
from taktline.engine.solving import run_method
from tests.support import ROOT, case

# No test waits for this.
AMPLE = 120
KERNELS = """
import os, time
from pathlib import Path
from typing import NamedTuple
from stationsearch.jit.kernel import leaf
from stationsearch.run.warm_up import compiles

class Pair(NamedTuple):
    first: int
    second: int

@leaf
def total(pair):
    return pair.first + pair.second

@compiles(total)
def adding():
    total(Pair(1, 2))

@compiles(total)
def failing():
    os._exit(1)

@compiles(total)
def endless():
    Path(__file__).with_name("pid").write_text(str(os.getpid()))
    time.sleep(600)
"""


@pytest.fixture
def kernels(tmp_path, monkeypatch):
    """A package with a kernel that has never been compiled."""
    name = f"kernels_{os.urandom(4).hex()}"
    (tmp_path / name).mkdir()
    (tmp_path / name / "__init__.py").write_text(KERNELS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return importlib.import_module(name)


class StandIn:
    """A kernel that counts as compiled, or not."""

    def __init__(self, is_cached=False, has_cache=True):
        self.is_cached, self.has_cache = is_cached, has_cache


class Noting:
    """A searcher that notes each of its slices."""

    support = WITH_LINE_LIMITS

    def __init__(self, name, notes, share, *warm_ups, then=lambda: None):
        self.name, self._notes, self._then = name, notes, then
        self.share, self.warm_ups = lambda _: share, lambda _: warm_ups

    def slices(self, _):
        for _ in range(4):
            yield 1
            self._notes.append(self.name)
            self._then()


def declared_kernels():
    return [
        kernel for each in (*search.all_warm_ups(), warm_up_decoding) for kernel in each.kernels
    ]


def test_every_kernel_that_python_calls_has_one_warm_up():
    files = (file for package in ("stationsearch", "ga") for file in (ROOT / package).rglob("*.py"))
    lines = Counter(line for file in files for line in file.read_text("utf-8").splitlines())
    assert len(declared_kernels()) == len(set(declared_kernels())) == lines["@leaf"]


def test_the_warm_ups_leave_nothing_to_compile():
    compile_kernels()
    signatures = [list(kernel.signatures) for kernel in declared_kernels()]
    assert all(signatures)
    for line in ("shorts.rules", "shorts-or.rules", "confidence-97.rules"):
        for method in ("search", "ga"):
            taktline.solve(case(line), method=method, time_limit=0.2, workers=1)
    assert [kernel.signatures for kernel in declared_kernels()] == signatures


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("", [warm_up_annealing, warm_up_packing]), ("B at 2", [warm_up_annealing])],
)
def test_packing_is_compiled_only_for_a_line_that_can_be_packed(rule, expected):
    incumbent = tiny_run(rule)
    search.offer_first_balance(incumbent, "test")
    (annealer,) = (s for s in search.searchers(incumbent, Options()) if s.name == "annealing 0")
    assert annealer.warm_ups(incumbent.goals()[0]) == expected


def test_one_worker_takes_the_same_turns_whatever_is_compiled():
    def course(is_cached):
        notes = []
        needs = {n: WarmUp((StandIn(is_cached),), lambda n=n: notes.append(n)) for n in "ABC"}
        shares = {"a": 1, "b": 0.4, "c": 0}
        searchers = [Noting(n, notes, share, needs[n.upper()]) for n, share in shares.items()]
        Portfolio(tiny_run(), searchers).run(1)
        return "".join(notes)

    assert (course(is_cached=True), course(is_cached=False)) == ("aabaabbb", "AaaBbaabbb")


def test_a_second_warm_up_runs_in_another_process_while_the_first_runs_here(kernels):
    notes, has_searched = [], threading.Event()
    slow = WarmUp((StandIn(),), lambda: notes.append(has_searched.wait(AMPLE)))
    second = Noting("second", notes, 0.5, kernels.adding, then=has_searched.set)
    Portfolio(tiny_run(), [Noting("first", notes, 1, slow), second]).run(2)
    assert notes[0] == "second"
    assert Counter(notes) == {"first": 4, "second": 4, True: 1}
    assert kernels.total.signatures == []
    assert kernels.total(kernels.Pair(3, 4)) == 7
    assert (len(kernels.total.stats.cache_hits), len(kernels.total.stats.cache_misses)) == (1, 0)


def test_with_no_cache_every_warm_up_runs_here():
    notes = []
    needs = [WarmUp((StandIn(has_cache=False),), lambda n=n: notes.append(n)) for n in "AB"]
    Portfolio(tiny_run(), [Noting(n, notes, 1, *needs) for n in "ab"]).run(2)
    assert notes[:2] == ["A", "B"]
    assert Counter(notes[2:]) == {"a": 4, "b": 4}


class RunUntil:
    """A run of 10 seconds that stands at `elapsed`, and is over when a test says so."""

    def __init__(self, is_over=lambda: False, elapsed=0):
        self._is_over, self.clock = is_over, SimpleNamespace(elapsed=elapsed, limit=10)

    @property
    def is_over(self):
        return self._is_over()


def compile_elsewhere(warm_up, run, share=0):
    with closing(Compiling(run, 2)) as compiling:
        compiling.begin(WarmUp((), list), 0)
        compiling.begin(warm_up, share)()
        assert compiling.missing([warm_up]) == []


@pytest.mark.parametrize("python", [sys.executable, "no-such-python"])
def test_where_the_other_process_fails_the_first_call_compiles(python, kernels, monkeypatch):
    monkeypatch.setattr(sys, "executable", python)
    compile_elsewhere(kernels.failing, RunUntil())
    assert not kernels.failing.is_compiled
    assert kernels.total(kernels.Pair(3, 4)) == 7


@pytest.mark.skipif(os.name == "nt", reason="Signal 0 asks after a process only on POSIX.")
def test_the_end_of_the_run_ends_the_other_process(kernels):
    file = Path(kernels.__file__).with_name("pid")
    compile_elsewhere(kernels.endless, RunUntil(lambda: file.exists() and file.read_text()))
    with pytest.raises(ProcessLookupError):
        os.kill(int(file.read_text()), 0)


@pytest.mark.parametrize(
    ("elapsed", "share", "part"), [(1, 0.1, 0.1), (9, 0.1, 0.5), (9, 0.8, 0.8)]
)
def test_the_part_of_the_time_that_another_process_takes(
    elapsed, share, part, kernels, monkeypatch
):
    parts = []
    monkeypatch.setattr(clock.COMPILING, "taking", lambda taken: nullcontext(parts.append(taken)))
    compile_elsewhere(kernels.endless, RunUntil(lambda: parts, elapsed), share)
    assert parts == [part]


def test_a_run_that_is_proved_meanwhile_lets_its_own_compiling_finish():
    reports, has_waited = [], threading.Event()

    def run(incumbent, _):
        with clock.COMPILING.taking(1):
            incumbent.stop()
            has_waited.wait(5)

    def report(progress):
        reports.append(progress.compiling)
        if len(reports) == 5:
            has_waited.set()

    assert not run_method(SimpleNamespace(run=run), tiny_run(), Options(), report)
    assert all(reports[:5])
    assert has_waited.is_set()


def test_the_clock_leaves_out_the_part_that_compiling_takes(monkeypatch):
    now, watch = [0.0], CompilingWatch()
    monkeypatch.setattr(clock, "monotonic", lambda: now[0])
    monkeypatch.setattr(clock, "COMPILING", watch)
    run, readings = Clock(100), []
    for change, part in ((watch.start, 1), (watch.start, 0.5), (watch.stop, 1), (watch.stop, 0.5)):
        change(part)
        now[0] += 4
        readings.append(run.elapsed)
    assert readings == [0, 0, 2, 6]
