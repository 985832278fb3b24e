"""The value that a repair suggests is the least, or the hint says that it may not be."""

from types import SimpleNamespace

import taktline
from cpmodel.explain import loosening
from rulelang.checks.deadline import Deadline
from rulelang.constraints import StationLimit

LINE = taktline.parse("task A 4\ntask B 4\ntask C 4\ncycle 5\nstations 1")


def test_a_value_is_plain_where_one_less_is_proved_too_few():
    assert loosening.enough(LINE, LINE.one(StationLimit), Deadline(60)) == "`stations 3`"


def test_less_may_do_where_one_less_was_not_settled(monkeypatch):
    def ask(problem, _):
        return SimpleNamespace(is_feasible=(problem.most_stations or 9) > 3, is_infeasible=False)

    monkeypatch.setattr(loosening, "ask", ask)
    value = loosening.enough(LINE, LINE.one(StationLimit), Deadline(60))
    assert value == "`stations 4` (less may do)"
