"""Legs and sides in what is written, and in a balance that is read without its layout."""

import re

import pytest

import taktline
from taktline.commands.price.wording import tasks_of

LINES = {
    "U": "cycle 10\ntask A 4\ntask B 9\ntask C 5\nA -> B -> C\nA at 1\n",
    "two-sided": "cycle 10\ntask A 6 side left\ntask B 8 side right\n",
}


@pytest.fixture(scope="module")
def results():
    return {
        layout: taktline.solve(taktline.parse(text), layout=layout, minimize="stations, cycle")
        for layout, text in LINES.items()
    }


def of_layout(findings):
    return [finding for finding in findings if finding.code == "other-layout"]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("layout", LINES)
def test_a_balance_names_the_layout_that_the_rules_lack(results, layout, suffix, tmp_path):
    taktline.save(results[layout], path := tmp_path / f"line{suffix}")
    (rules := tmp_path / "line.rules").write_text(LINES[layout])
    verdict = taktline.verify(rules, path)
    (finding,) = (each for each in verdict.findings if each.code in ("other-layout", "exit-leg"))
    assert f"--layout {layout}" in finding.hint
    is_broken_rule = (layout, suffix) == ("U", ".json")
    assert (verdict.valid, finding.severity) == (False, "error" if is_broken_rule else "warning")
    assert of_layout(taktline.load(rules, today=path).findings)
    assert not taktline.verify(rules, path, layout=layout).findings


def test_typed_balances_name_the_layout_too(tmp_path):
    line = taktline.parse(LINES["two-sided"])
    with pytest.raises(taktline.InputError) as caught:
        taktline.verify(line, {"stations": [{"left": ["A"], "right": ["B"]}]})
    assert of_layout(caught.value.findings)
    (path := tmp_path / "line.csv").write_text("Station,Task\n1L,A\n1R,B\n")
    assert of_layout(taktline.verify(line, path).findings)


def test_a_balances_sides_may_have_another_heading(tmp_path):
    (path := tmp_path / "line.csv").write_text("Station,Task,Seite\n1,A,rechts\n1,B,links\n")
    assert not taktline.verify(taktline.parse(LINES["two-sided"]), path, layout="two-sided").valid


def test_a_work_sheet_and_the_bottleneck_are_for_one_side(results, tmp_path):
    taktline.save(results["two-sided"], path := tmp_path / "line.html")
    page = path.read_text(encoding="utf-8")
    assert re.findall(r"Load <strong>(\d+)", page) == ["6", "8"]
    assert all(text in page for text in ("Station 1, right", "bottleneck: right"))


def test_price_lists_tasks_by_leg_and_side(results):
    assert tasks_of(results["U"].stations[0]) == "entry: A; exit: C"
    assert tasks_of(results["two-sided"].stations[0]) == "left: A; right: B"
