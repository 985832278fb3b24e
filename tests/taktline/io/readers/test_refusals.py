"""At the command line, a table that would be misread gives exit status 2, its cell and a mend."""

import json
import shlex

import pytest

from tests.support import ROOT, run


@pytest.mark.parametrize(
    ("name", "options", "cells"),
    [
        ("foreign-total.csv", "--in-order", ["B7"]),
        ("no-header.txt", "--column time=B --in-order", ["A1"]),
        ("wait-time.csv", "", ["D2"]),
        ("uncalculated.xlsx", "", ["B3", "C4"]),
        ("uncalculated.xls", "", ["C4"]),
        ("error-cells.ods", "", ["B3", "C4"]),
        ("no-task-column.csv", "--column task=Estacao --in-order", ["A3"]),
        ("not-a-time.csv", "--column 'time=Crew Option 1' --column 'task=Task ID'", ["D2"]),
        ("unknown-format.dat", "", [None]),
    ],
)
def test_no_balance_is_given(name, options, cells):
    file = ROOT / "tests" / "faults" / name
    answer = run("solve", file, "--cycle", 5000, "--json", *shlex.split(options))
    document = json.loads(answer.stdout)
    assert (answer.exit_code, set(document)) == (2, {"format", "findings"})
    assert [f["locations"][0].get("cell") for f in document["findings"] if f["hint"]] == cells
