import json
from dataclasses import replace

import pytest
from hypothesis import assume, given

import taktline
from tests.brute_force import drafts
from tests.support import case, run

FILE = case("parallel-lines.rules")
SHORT_TASKS = "parallel lines A, B\ntask a 3 line A\ntask b 3 line B\n"


@pytest.mark.parametrize("method", ["network", "cp", "mip"])
def test_the_papers_lines_need_five_stations_against_six(method):
    answer = run("solve", FILE, "--method", method, "--time-limit", 300, "--json")
    document = json.loads(answer.stdout)
    assert (document["status"], len(document["stations"])) == ("optimal", 5)
    assert document["lines_alone"] == {
        "operators": 6,
        "stations": 6,
        "saving": 1,
        "proved": True,
        "lines": [{"name": name, "operators": 3, "stations": 3} for name in "AB"],
    }


def test_the_terminal_shows_the_saving():
    text = " ".join(run("solve", FILE, "--method", "network").stdout.split())
    assert "Lines alone 6 operators (A 3, B 3) Saving 1 operator" in text


@given(drafts(("and", "or", "routes", "takes", "zoning", "strain", "crew"), ("operators",), 4))
def test_the_lines_alone_need_what_they_would_if_all_were_kept_apart(draft):
    line_of = {name: f"L{time % 3}" for name, time in draft.times.items()}
    draft = replace(draft, parallel=True, attributes=draft.attributes | {"line": line_of})
    pairs = [("apart", a, b) for a in line_of for b in line_of if line_of[a] < line_of[b]]
    assume(pairs)
    alone = taktline.solve(taktline.parse(draft.text), method="network").lines_alone
    optimum = replace(draft, placements=draft.placements + pairs).optimum()
    assert (alone and [alone.operators]) == optimum
    assert alone is None or alone.saving == alone.operators - draft.optimum()[0]


def test_with_no_cycle_the_lines_alone_keep_the_pace_that_was_reached():
    result = taktline.solve(taktline.parse(SHORT_TASKS + "stations 1"), method="network")
    assert (result.cycle, result.lines_alone.operators, result.lines_alone.saving) == (6, 2, 1)


def test_a_rule_that_needs_a_shared_station_leaves_nothing_to_compare():
    result = taktline.solve(taktline.parse(SHORT_TASKS + "cycle 9\na with b"), method="network")
    assert (result.status, result.lines_alone) == ("optimal", None)
    assert [finding.code for finding in result.findings] == ["no-saving"]
