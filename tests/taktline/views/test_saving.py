import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import taktline
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.engine.result import Result
from taktline.saving import REPORTS
from taktline.views.reports.report import Report
from tests.support import ROOT, case, run
from tests.taktline.views import samples
from tests.taktline.views.samples import classed, saved

EXTENSIONS = (".html", ".svg", ".xlsx", ".csv", ".json")


@pytest.mark.parametrize(
    ("name", "kind", "cause"),
    [
        ("out.pdf", "solve", "End the file's name in .html, .svg, .xlsx, .csv or .json."),
        ("out", "check", "`check` cannot write"),
        ("out.svg", "diff", "`diff` cannot write"),
        ("absent/out.html", "sweep", "existing folder"),
        ("input.csv", "verify", "never written over"),
    ],
)
def test_an_output_that_cannot_be_written_is_refused_beforehand(tmp_path, name, kind, cause):
    (source := tmp_path / "input.csv").write_text("Task,Time")
    report = next(report for report in REPORTS if report.command == kind)
    with pytest.raises(taktline.InputError, match=cause):
        report.require([tmp_path / "fine.HTML", tmp_path / name], iter([source]))
    assert list(tmp_path.iterdir()) == [source]


def test_no_file_behind_an_answer_is_written_over(tmp_path):
    table = tmp_path / "tasks.csv"
    table.write_text(text := "Task,Time,Predecessors\nA,4,\nB,5,A\n")
    (tmp_path / "line.rules").write_text('cycle 9\ninclude "tasks.csv"')
    result = samples.result_of(taktline.load(tmp_path / "line.rules"))
    difference = taktline.diff(samples.jeans().problem, result.problem)
    for answer in (result, samples.many_of(result), samples.comparison_of(result), difference):
        with pytest.raises(taktline.InputError, match="never written over"):
            taktline.save(answer, table)
    with pytest.raises(taktline.InputError, match="never written over"):
        taktline.save(samples.jeans(), table, inputs=[table])
    assert table.read_text() == text


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    (old := tmp_path / "report.html").write_text("last week")
    monkeypatch.setattr(Path, "replace", full_disk)
    with pytest.raises(taktline.InputError, match="no space left"):
        taktline.save(samples.jeans(), old)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["last week"]


def test_json_is_the_answers_own_document(tmp_path):
    class Other:
        def to_dict(self):
            return {"format": 1}

    for answer in (Other(), *samples.hostile_answers().values()):
        assert json.loads(saved(answer, tmp_path, ".json").read_bytes()) == answer.to_dict()
    with pytest.raises(taktline.InputError, match=r"End the file's name in \.json"):
        saved(Other(), tmp_path, ".html")


def test_without_a_balance_each_file_says_why(tmp_path):
    infeasible = taktline.solve(taktline.parse("cycle 5\ntask A 1\ntask B 1\nA -> B -> A"))
    unsolved = Result.of(Incumbent(samples.jeans().problem, Clock(0)), "cp", [])
    for result, verdict in ((infeasible, "Infeasible"), (unsolved, "No balance found")):
        files = {extension: saved(result, tmp_path, extension) for extension in EXTENSIONS}
        for extension in (".html", ".svg"):
            text = files[extension].read_text("utf-8")
            assert verdict in text
            assert ("can never start" in text) == (result is infeasible)
        assert len(files[".csv"].read_text("utf-8-sig").splitlines()) == 1
        assert result._repr_svg_() is None


@pytest.mark.parametrize(
    ("options", "claim"),
    [
        ({}, "Proved the least possible"),
        ({"method": "largest", "cycle": 10}, "Not proved: at most 1 above the least"),
    ],
)
def test_the_page_claims_only_what_is_proved(tmp_path, options, claim):
    times = "".join(f"task T{n} {time}\n" for n, time in enumerate([5, 4, 3, 3, 3, 2]))
    problem = taktline.parse(f"cycle 20\nminimize operators\n{times}")
    result = taktline.solve(problem, **{"method": "largest"} | options)
    page = saved(result, tmp_path, ".html").read_text("utf-8")
    assert claim in page
    assert ("no balance is better" in page) == (not options)


def test_parallel_lines_show_what_sharing_saves(tmp_path):
    result = taktline.solve(case("parallel-lines.rules"), method="network")
    page = saved(result, tmp_path, ".html").read_text("utf-8")
    assert "the lines need 6 operators (line A: 3, line B: 3)" in page
    assert "Sharing stations saves 1 operator." in page


def test_a_comparison_draws_the_objective_that_sets_the_methods_apart(tmp_path):
    comparison = taktline.compare(case("jeans.rules"), methods="rpw,network")
    picture = saved(comparison, tmp_path, ".svg").read_text("utf-8")
    assert "Cycle: less is better" in picture
    widths = [float(bar.get("width")) for bar in classed(picture, "value")]
    assert widths[1] / widths[0] == pytest.approx(1.75 / comparison.results[0].cycle, abs=0.001)


def test_a_notebook_shows_the_chart():
    assert len(classed(samples.jeans()._repr_svg_(), "block")) == 12


def test_solve_writes_every_output_that_is_asked_for(tmp_path):
    outputs = [tmp_path / f"out{extension}" for extension in EXTENSIONS]
    options = [word for output in outputs for word in ("-o", output)]
    assert run("solve", case("shorts.rules"), "--method", "rpw", *options).exit_code == 0
    stations = json.loads(outputs[-1].read_bytes())["stations"]
    assert len(classed(outputs[1].read_bytes(), "bar")) == len(stations)
    assert sorted(tmp_path.iterdir()) == sorted(outputs)


def test_asking_about_outputs_loads_no_heavy_library():
    heavy = "{'jinja2', 'openpyxl', 'lark'}"
    code = f"import sys, taktline.views.reports.report; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_save_knows_the_report_of_every_command():
    files = list((ROOT / "taktline" / "commands").rglob("report.py"))
    modules = (".".join(file.relative_to(ROOT).with_suffix("").parts) for file in files)
    names = [value for module in modules for value in vars(import_module(module)).values()]
    assert {id(each) for each in names if isinstance(each, Report)} == set(map(id, REPORTS))
