import _thread
import threading

import pytest

import taktline
from cpmodel import feasibility
from taktline.engine.interruption import interruptible

# No guess meets these rules and no formula refutes them, so CP-SAT is asked.
TASKS = "cycle 9\ntask A 1\ntask B 1\ntask C 1\n"
KNOT = "A with B xor B with C\nA with B xor A with C\nB with C xor A with C\n"


def press_ctrl_c():
    threading.Timer(0.3, _thread.interrupt_main).start()


def test_ctrl_c_ends_the_deadline_and_its_shares():
    def work(deadline):
        share = deadline.share(0.5)
        press_ctrl_c()
        assert deadline.halt.wait(60)
        return deadline.has_passed, share.has_passed

    assert interruptible(work, 3600) == (True, True)


def test_a_fault_of_the_work_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        interruptible(lambda deadline: 1 / 0, 1)


@pytest.fixture
def ctrl_c_in_the_solver(monkeypatch):
    find_balance = feasibility.find_balance

    def interrupted(problem, seconds, halt):
        if not halt.is_set():
            press_ctrl_c()
        assert halt.wait(60)
        return find_balance(problem, seconds, halt=halt)

    monkeypatch.setattr(feasibility, "find_balance", interrupted)


def test_an_interrupted_check_passes_nothing(ctrl_c_in_the_solver):
    report = taktline.check(taktline.parse(TASKS + KNOT), time_limit=3600)
    assert (report.feasible, report.complete) == (None, False)


def test_an_interrupted_diff_is_not_equal(ctrl_c_in_the_solver):
    first, second = (taktline.parse(TASKS + rules) for rules in (KNOT, "A -> B -> A"))
    assert taktline.diff(first, second, time_limit=3600).equal is None
