"""The program as a process: closed pipes, its own faults, and lock files."""

import json
import os
import shutil
import subprocess
import sys
from unittest.mock import patch

import pytest

import taktline
from stationsearch.greedy.first_balance import offer_first_balance
from tests.support import ROOT, case, run

JEANS, SHORTS = case("jeans.rules"), case("shorts.rules")


def process(*arguments, stdout):
    call = [sys.executable, "-m", "taktline", *map(str, arguments)]
    return subprocess.run(call, stdout=stdout, stderr=subprocess.PIPE, text=True, cwd=ROOT)


@pytest.mark.parametrize(
    ("call", "status"),
    [
        (["solve", JEANS], 0),
        (["solve", JEANS, "--json"], 0),
        (["solve", JEANS, "--stations", 1], 1),
        (["check", JEANS], 0),
        (["diff", JEANS, JEANS], 0),
    ],
)
def test_a_closed_pipe_costs_neither_the_file_nor_the_status(call, status, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    ended = process(*call, "-o", tmp_path / "x.html", stdout=writer)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (status, "")
    assert "</html>" in (tmp_path / "x.html").read_text(encoding="utf-8")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="It needs a full device.")  # noqa: PTH110
def test_an_answer_that_cannot_be_printed_is_an_output_that_cannot_be_written():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        ended = process("solve", JEANS, "--json", stdout=full)
    assert ended.returncode == 2
    assert "could not be printed" in ended.stderr


def failing(incumbent, options):
    offer_first_balance(incumbent, "test")
    raise EOFError


def false_bound(incumbent, options):
    offer_first_balance(incumbent, "test")
    incumbent.raise_bound((), 99)


def false_proof(incumbent, options):
    offer_first_balance(incumbent, "test")
    incumbent.prove_infeasible()


@pytest.mark.faulty
@pytest.mark.parametrize("fault", [failing, false_bound, false_proof])
def test_a_fault_keeps_the_best_balance_and_withdraws_the_proofs(fault, tmp_path):
    with patch("taktline.engine.auto.run", fault):
        ended = run("solve", SHORTS, "--json", "-o", tmp_path / "line.xlsx")
    answer = json.loads(ended.stdout)
    assert (ended.exit_code, answer["status"]) == (4, "feasible")
    assert [finding["code"] for finding in answer["findings"]] == ["handwork", "crash"]
    assert not any(goal["proved"] or goal["bound"] for goal in answer["objectives"])
    assert taktline.verify(SHORTS, tmp_path / "line.xlsx").valid


@pytest.mark.faulty
def test_a_fault_in_one_method_spares_the_others():
    with patch("taktline.engine.auto.run", failing):
        ended = run("compare", JEANS, "--method", "auto,cp", "--json")
    assert ended.exit_code == 4
    assert [row["status"] for row in json.loads(ended.stdout)["rows"]] == ["feasible", "optimal"]


@pytest.mark.faulty
def test_a_fault_in_a_sweep_keeps_its_balances():
    with patch("taktline.engine.auto.run", false_bound):
        ended = run("sweep", SHORTS, "--demand", "400..450", "--working-time", 32400, "--json")
    assert ended.exit_code == 4
    assert {row["status"] for row in json.loads(ended.stdout)["rows"]} == {"feasible"}


@pytest.mark.faulty
def test_a_fault_in_a_report_spares_the_answer_and_the_other_files(tmp_path):
    with patch("taktline.views.reports.line_view.LineView.page", side_effect=KeyError("x")):
        ended = run("solve", JEANS, "-o", tmp_path / "a.html", "-o", tmp_path / "a.csv")
    assert ended.exit_code == 4
    assert "Optimal" in ended.stdout
    assert [file.name for file in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.faulty
def test_a_fault_anywhere_else_is_never_the_answer_no():
    with patch("taktline.io.loading.resolve", side_effect=EOFError):
        ended = run("check", JEANS, "--json")
    assert ended.exit_code == 4
    assert [finding["code"] for finding in json.loads(ended.stdout)["findings"]] == ["crash"]


@pytest.mark.parametrize("lock", ["~$polo.xlsx", ".~lock.polo.xlsx#"])
def test_lock_files_are_passed_over_among_several(lock, tmp_path):
    (tmp_path / lock).write_bytes(b"\x05owner".ljust(165))
    ended = run("solve", JEANS, tmp_path / lock, "--json")
    assert ended.exit_code == 0
    assert [model["file"] for model in json.loads(ended.stdout)["results"]] == [str(JEANS)]
    alone = run("solve", tmp_path / lock)
    assert (alone.exit_code, "while a workbook is open" in alone.stderr) == (2, True)


def test_a_workbook_that_is_only_named_like_a_lock_file_is_read(tmp_path):
    shutil.copy(case("polo-bulletin.xlsx"), tmp_path / "~$polo.xlsx")
    assert taktline.load(tmp_path / "~$polo.xlsx", in_order=True).tasks
